"""Which column holds the weight, the sign or the layer."""

from symbolic_balance.errors import InputError
from symbolic_balance.readers.building import opposed_columns
from symbolic_balance.readers.building.columns import LAYER_NAMES, WEIGHT_NAMES, Column, Columns
from symbolic_balance.readers.building.sign_words import SIGNS, sign_of
from symbolic_balance.readers.options import Reading, layer_flags, spelled_flag
from symbolic_balance.support.text import listed, quoted

_NAMED_WEIGHTS = (*WEIGHT_NAMES[:-1], "w", "sign")  # a magnitude leads, and takes the sign
MOST_KINDS = 12  # more distinct words than this are names or comments, and no kinds of tie
_SURE_COUNT = 10  # ties; a shorter run of 1, 2, 3 may well be weights


def weight_and_sign(
    columns: Columns, reading: Reading, weight: Column | None = None, sign: Column | None = None
) -> tuple[Column | None, Column | None]:
    """Those given, or those that the options name, or else those that names and values show."""
    sign = sign or _asked(columns, reading.sign, "--sign")
    if weight or reading.weight is not None:
        return weight or _asked(columns, reading.weight, "--weight"), sign
    weight = _weight(columns.without(sign), reading)
    if not sign and reading.sign is None:
        sign = _sign(columns.without(weight), weight, reading)
    return weight, sign


def asked_layer(columns: Columns, reading: Reading) -> Column | None:
    """The column among whose values --layer and --negative-layer choose."""
    if not reading.wants_layer:
        return None
    wanted = [str(x) for x in (reading.layer, reading.negative_layer) if x is not None]
    free = columns.without(None if reading.weight is None else columns.find(reading.weight))
    named = [column for column in free.named(LAYER_NAMES) if column.values]
    holding = [column for column in free.all if all(map(column.matching, wanted))]
    # A number might be any weight, so it names a layer only as one of a pair, such as 1 and 0.
    fitting = [x for x in holding if not x.is_numeric or len(x.values) == len(wanted) == 2]
    if preferred := [column for column in named if column in holding]:
        return preferred[0]
    if len(fitting) > 1:
        raise InputError(
            f"{quoted(wanted[0])} is a value of {names_of(fitting)}. "
            f"Say which with {fitting[0].where_flag(wanted[0])}, or delete the other column."
        )
    if fitting or named:
        return (fitting + named)[0]
    if waves := [column for column in holding if column.is_time]:
        raise InputError(f"The ties have no layers. Give {waves[0].where_flag(wanted[0])}.")
    return None


def decisive_layer(columns: Columns, weighted: bool, reading: Reading) -> Column | None:
    """A column whose kinds of tie must not be mixed, since nothing else tells them apart."""
    bare = not weighted and reading.weight is None and reading.sign is None
    for column in columns.named(LAYER_NAMES):
        if len(column.values) > 1 and not column.selected and (bare or column.plain == "layer"):
            return column
    return None


def names_of(columns: list[Column]) -> str:
    return listed([column.name for column in columns], len(columns))


def _asked(columns: Columns, wanted: str | int | None, flag: str) -> Column | None:
    if wanted is None or str(wanted).lower() == "none":
        return None
    if column := columns.find(wanted):
        return column
    usable = [x.key for x in columns.all if x.is_numeric or x.is_sign_words]
    remedy = f"Give {flag} one of: {listed([*usable, 'none'])}" if usable else f"Omit {flag}"
    raise InputError(f"The ties have no {quoted(wanted)} beside their ends. {remedy}.")


def may_weigh(column: Column) -> bool:
    if column.is_sign_words:
        return column.has_negatives or (column.is_numeric and not column.selected)
    if column.selected and not column.is_signs and not column.is_unit_signs:
        return False
    if column.plain == "label":  # a caption in Gephi, but the sign in machine learning
        return column.is_unit_signs
    if column.is_named_id or column.plain in ("name", "color", "colour") or column.is_time:
        return False
    if column.sign_when_true:
        return True
    long_or_first = len(column.cells) >= _SURE_COUNT or column.number == 1
    return column.is_numeric and not (long_or_first and column.counts_rows)


def _weight(columns: Columns, reading: Reading) -> Column | None:
    candidates = list(filter(may_weigh, columns.all))
    presumed = columns.find(columns.presumed) if columns.presumed else None
    if presumed and not presumed.selected:
        return _by_position(presumed, candidates, reading)
    if named := [column for column in columns.named(_NAMED_WEIGHTS) if column.values]:
        return _informative(named, candidates)
    pair = opposed_columns.by_names([x for x in candidates if not x.is_truth]) or ()
    sizes = [column for column in candidates if not column.is_signs or column in pair]
    if len(sizes) > 1:
        signs = [x for x in candidates if (x.is_signs or x.is_unit_signs) and x not in pair]
        more = f" {spelled_flag('--sign', signs[0].key)} adds signs." if signs else ""
        more += opposed_columns.advice(sizes, reading)
        raise InputError(
            f"The weights may be in any of: {names_of(sizes)}. "
            f"Choose with --weight, or give --weight none to count each tie as 1.{more}"
        )
    if not candidates:
        # An empty column of weights is a fault to report, not a list without weights.
        return next(iter(columns.named(_NAMED_WEIGHTS)), None)
    chosen = (sizes or candidates)[0]
    if not chosen.is_signs:
        choice = "chooses another, or none" if candidates[1:] else "none counts each tie as 1"
        reading.note(
            f"Nothing is called weight, sign or value, so the weights are from {chosen.called}. "
            f"--weight {choice}."
        )
        if chosen.sign_of_name == "-1" and not chosen.has_negatives:
            reading.note(f"{chosen.called} was read as it stands: above 0, a tie is friendly.")
    return chosen


def _by_position(column: Column, candidates: list[Column], reading: Reading) -> Column:
    if column.holds_times or (column.holds_years and candidates):
        other = f"--weight {candidates[0].key} or " if candidates else ""
        raise InputError(
            f"Column {column.number} seems to hold times, not weights. Give {other}--weight none "
            f"to count each tie as 1, or --weight {column.number} to use it."
        )
    others = [x for x in candidates if x is not column and not x.is_signs]
    signed = [x for x in others if x.has_negatives and not x.is_unit_signs]
    rivals = others if column.counts_rows else [] if column.has_negatives else signed
    if rivals and column.is_numeric:
        raise InputError(
            f"The weights may be in {column.called} or in {rivals[0].called}. "
            f"Choose with --weight {column.number} or --weight {rivals[0].number}."
        )
    if column.holds_years:
        reading.note(
            f"Column {column.number} was read as the weights. If it holds years, give "
            f"--weight none, or {column.where_flag(column.values[0])}."
        )
    return column


def _informative(named: list[Column], candidates: list[Column]) -> Column:
    """Gephi gives every tie the weight 1 when the real values came under another name."""
    best = named[0]
    others = [column for column in candidates if column is not best and not column.is_signs]
    if not others or not {*best.values} <= {"1", "1.0"} or best.plain == "sign":
        return best
    if also_named := [column for column in named if column in others]:
        return also_named[0]
    signed = [column for column in others if column.has_negatives]
    if len(signed) > 1:
        raise InputError(
            f"Every {best.called} is 1, and the opinions may be in any of: {names_of(signed)}. "
            "Choose with --weight."
        )
    return signed[0] if signed else best


def _sign(columns: Columns, weight: Column | None, reading: Reading) -> Column | None:
    declared = [
        column
        for column in columns.all
        if column.is_signs and (not column.is_sign_words or SIGNS.keys() >= _lower(column))
    ]
    if weight is not None and weight.has_negatives:  # only an outright sign can contradict it
        return next((column for column in declared if not column.sign_when_true), None)
    worded = [x for x in columns.all if x.is_sign_words and x.has_negatives]
    # An id or a time that holds nothing but 1 and -1 is misnamed.
    units = [column for column in columns.all if column.is_unit_signs]
    for found in (declared, worded, units):
        if any(list(column.cells) != list(found[0].cells) for column in found[1:]):
            if found is declared and (named := [x for x in found if x.plain == "sign"]):
                return named[0]
            raise InputError(
                f"The signs may be in any of: {names_of(found)}. "
                "Choose with --sign, or give --sign none."
            )
        if found:
            return found[0]
    for column in columns.all:
        _refuse_some_signs(column, reading)
    return None


def _lower(column: Column) -> set[str]:
    return {value.lower() for value in column.values}


def _refuse_some_signs(column: Column, reading: Reading) -> None:
    """Hostile ties among kinds that have no sign: neither reading of those is safe."""
    if len(column.values) > MOST_KINDS or column.is_numeric:
        return
    known = [value for value in column.values if sign_of(value) and value.isalpha()]
    hostile = any(sign_of(value) == "-1" for value in known)
    if hostile and 2 * sum(map(column.cells.count, known)) >= len(column.cells):
        unknown = [value for value in column.values if value not in known]
        opposite = ""
        if len(column.values) == 2 and reading.layer_is_free:
            opposite = f" {layer_flags(unknown[0], known[0])} reads them as opposites."
        raise InputError(
            f"In {column.called} there are signs ({listed(known, 4)}) "
            f"and words that are none ({listed(unknown, 4)}). Keep the ties with a sign by "
            f"{' '.join(map(column.where_flag, known))}, or ignore the column by --sign none."
            f"{opposite}"
        )
