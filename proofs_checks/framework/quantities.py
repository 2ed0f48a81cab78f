"""Numbers that vary over a box, as a test sees them. A comparison holds throughout, or raises."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from fractions import Fraction
from typing import Any, NoReturn

import sympy
from flint import arb

from symbolic_balance.arithmetic.precision import precision
from symbolic_balance.errors import InputError, UndecidedError
from symbolic_balance.solutions.times import BlowupTime
from symbolic_balance.support.scalars import Exact, Interval, as_entry
from symbolic_balance.support.text import quoted
from symbolic_balance.sweeps.forms import BITS, Form, Undefined
from symbolic_balance.sweeps.formulas import Forms, power, require_formulas

Relation = Callable[[Any, Any], bool]
_ONE = Form.exactly(1)


class Trial:
    """One run of a test on one box. It remembers a doubt even if the test catches the error."""

    def __init__(self, forms: Forms) -> None:
        self.forms = forms
        self.doubt: str | None = None
        self.hopeless = False  # whether a smaller box would meet the same doubt

    def undecided(self, reason: str) -> NoReturn:
        self.doubt = self.doubt or reason
        raise UndecidedError(reason)

    def unavailable(self, what: str) -> NoReturn:
        self.hopeless = self.hopeless or self.doubt is None
        self.undecided(
            f"the test uses {what}, which a set of matrices does not have. It may compare times "
            "and entries, and read the outcome's balanced, rank, factions, neutral and splits"
        )

    def answer(self, question: Callable[[], Any]) -> Any:
        """The answer of the solver for one exact matrix."""
        try:
            return question()
        except UndecidedError as error:
            self.undecided(str(error))

    @contextmanager
    def computing(self) -> Iterator[None]:
        try:
            with precision(BITS):
                yield
        except Undefined:
            self.undecided("a number in the test may be infinite or not real")


class StandIn:
    """Has only what is listed in a subclass. Python's defaults would answer for no member."""

    _name: str
    # With these, the numbers of numpy and sympy leave an operation to us.
    __array_ufunc__ = None
    __sympy__ = False

    def __init__(self, trial: Trial) -> None:
        self._trial = trial

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name == "free_symbols":  # how other types ask what we are
            raise AttributeError(name)
        if name == "dtype":  # the last thing that solve asks of an entry
            self._trial.unavailable(f"{self._name} as an entry of a new matrix or array")
        self._trial.unavailable(f"the attribute {quoted(name)} of {self._name}")

    def _refuse(self, *_: Any, **__: Any) -> Any:
        self._trial.unavailable(f"{self._name} as one value")

    __eq__ = __ne__ = __hash__ = __float__ = __int__ = __round__ = __array__ = _refuse
    __add__ = __sub__ = __mul__ = __truediv__ = __matmul__ = __pow__ = __neg__ = _refuse
    __radd__ = __rsub__ = __rmul__ = __rtruediv__ = __rmatmul__ = __rpow__ = _refuse
    __lt__ = __le__ = __gt__ = __ge__ = __abs__ = __setitem__ = __reduce_ex__ = _refuse
    __mod__ = __floordiv__ = __divmod__ = __pos__ = __trunc__ = _refuse
    __rmod__ = __rfloordiv__ = __rdivmod__ = _refuse

    def __repr__(self) -> str:
        return f"<{self._name} on a box>"

    def __format__(self, specification: str) -> str:
        return str(self)


class Description(str):
    """A stand-in's text, which serves in a message. No member's own text is equal to it."""

    trial: Trial

    def __eq__(self, other: object) -> bool:
        if isinstance(other, str) and other[:] != "never":  # no finite member prints that either
            with suppress(UndecidedError):  # the trial remembers
                self.trial.unavailable("the text of a number")
        return str.__eq__(self, other) is True

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = str.__hash__

    def __reduce__(self) -> tuple[Any, ...]:
        return str, (self[:],)


def _arithmetic(operation: Callable[[Form, Form], Form], *, reflected: bool = False) -> Any:
    def method(self: Quantity, other: Any) -> Quantity:
        with self._trial.computing():
            x, y = self._finite(), self._operand(other)._finite()
            return Quantity(self._trial, operation(y, x) if reflected else operation(x, y))

    return method


def _comparison(relation: Relation) -> Any:
    return lambda self, other: self._compare(other, relation)


class Quantity(StandIn):
    """An entry, or the result of arithmetic, which is exact."""

    _name = "a number"

    def __init__(self, trial: Trial, form: Form) -> None:
        super().__init__(trial)
        self._form = form

    __add__ = __radd__ = _arithmetic(operator.add)
    __mul__ = __rmul__ = _arithmetic(operator.mul)
    __sub__, __rsub__ = _arithmetic(operator.sub), _arithmetic(operator.sub, reflected=True)
    __truediv__ = _arithmetic(operator.truediv)
    __rtruediv__ = _arithmetic(operator.truediv, reflected=True)
    __pow__, __rpow__ = _arithmetic(power), _arithmetic(power, reflected=True)
    __lt__, __le__, __eq__ = map(_comparison, (operator.lt, operator.le, operator.eq))
    __gt__, __ge__, __ne__ = map(_comparison, (operator.gt, operator.ge, operator.ne))
    __hash__ = StandIn._refuse

    def __neg__(self) -> Quantity:
        return 0 - self

    def __abs__(self) -> Quantity:
        with self._trial.computing():
            return Quantity(self._trial, abs(self._finite()))

    def __bool__(self) -> bool:
        return self != 0

    def __str__(self) -> str:
        with self._trial.computing():
            form = self._finite()
            low, high = (arb(x).str(10, radius=False) for x in (form.low, form.high))
        text = Description(f"about {low}" if low == high else f"between {low} and {high}")
        text.trial = self._trial
        return text

    def _finite(self) -> Form:
        return self._form

    def _exactly(self) -> Any:
        """What a certified time can be compared with in its place, or None."""
        return self._form.value

    def _operand(self, other: Any) -> Quantity:
        trial = self._trial
        if isinstance(other, Quantity) and other._trial is trial:
            return other
        if isinstance(other, BlowupTime):
            return Time.of(trial, other)
        if isinstance(other, StandIn | str) or type(other).__module__.startswith("_pytest"):
            trial.unavailable(f"the type {type(other).__name__} beside {self._name}")
        if _is(other, math.inf):
            return Time(trial, Form.exactly(0))
        try:
            entry = as_entry(other)
            if isinstance(entry, Interval):
                trial.unavailable(f"an interval beside {self._name}")
            if not isinstance(entry, Exact):
                require_formulas([entry])
                return Formula(trial, trial.forms(entry), entry)
        except (InputError, KeyError):  # a KeyError is a symbol that is no parameter
            trial.unavailable(f"{quoted(other)} beside {self._name}")
        return Quantity(trial, Form.exactly(Fraction(entry)))

    def _compare(self, other: Any, relation: Relation) -> bool:
        if other is self:
            return relation(0, 0)
        if _is(other, -math.inf):
            return relation(0, -1)
        with self._trial.computing():
            other = self._operand(other)
            excess = _excess(self, other)
        signs = [-1] * (excess.low < 0) + [0] * (excess.low <= 0 <= excess.high)
        answers = {relation(sign, 0) for sign in signs + [1] * (excess.high > 0)}
        if len(answers) == 1:
            return answers.pop()
        exact = self._exactly(), other._exactly()
        if any(x is None for x in exact) or not any(isinstance(x, BlowupTime) for x in exact):
            self._trial.undecided("a comparison is not proved to go one way for every matrix")
        return bool(self._trial.answer(lambda: relation(*exact)))


class Formula(Quantity):
    """A sympy expression of the test's, which may hold the parameters."""

    def __init__(self, trial: Trial, form: Form, expression: Any) -> None:
        super().__init__(trial, form)
        self._expression = expression

    def _exactly(self) -> Any:
        return self._form.value if self._expression.free_symbols else self._expression


class Time(Quantity):
    """A blow-up time. Its form is that of 1/t*, which is 0 for never."""

    _name = "a time"
    certified = True

    def __init__(self, trial: Trial, rate: Form, exact: BlowupTime | None = None) -> None:
        super().__init__(trial, rate)
        self._exact = exact

    @classmethod
    def of(cls, trial: Trial, time: BlowupTime) -> Time:
        if not time.certified:
            trial.undecided("a time is not certified")
        with precision(BITS):
            # The time of a set can have a lower bound and no upper one.
            slowest, fastest = (
                Form.exactly(0 if bound is None else 1 / bound)
                for bound in (time.upper, time.lower)
            )
            return cls(trial, Form.between(slowest.low, fastest.high), time)

    @property
    def value(self) -> Time:
        """t* itself, unrounded."""
        return self

    def __mul__(self, factor: Any) -> Quantity:
        with self._trial.computing():
            other = self._operand(factor)
            if not isinstance(other, Time) and other._form.low > 0:  # which keeps a "never"
                return Time(self._trial, self._form / other._form)
        return super().__mul__(factor)

    __rmul__ = __mul__

    def __str__(self) -> str:
        return "never" if self._form.high == 0 else super().__str__()

    def _finite(self) -> Form:
        return self._form**-1

    def _exactly(self) -> Any:
        return math.inf if self._form.high == 0 else self._exact


def _excess(x: Quantity, y: Quantity) -> Form:
    """A number with the sign of x - y."""
    if isinstance(x, Time):
        return y._form - x._form if isinstance(y, Time) else _ONE - x._form * y._form
    return -_excess(y, x) if isinstance(y, Time) else x._form - y._form


def _is(value: Any, infinity: float) -> bool:
    if isinstance(value, sympy.Basic):
        return value is (sympy.oo if infinity > 0 else -sympy.oo)
    return (isinstance(value, float) or hasattr(value, "_mpf_")) and value == infinity
