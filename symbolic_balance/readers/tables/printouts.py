"""Matrices as programs print them, rewritten as plain rows on the same lines where possible."""

import re

_HEAD = 2_000  # characters in which a printout shows itself
_NUMBERS = r"[-+\d\s.,;/eE\[\]{}]*"
# [[1, 2], [3, 4]], A = [1 2; 3 4], {{1, 2}, {3, 4}}, array([[1, 2], [3, 4]]) and the like.
_LITERAL = re.compile(
    r"\s*(?:\w{1,40} ?= ?)?(?:[\w.]{1,40}\()?"
    rf"([\[{{]{_NUMBERS}(?:(?i:nan|inf){_NUMBERS})*[\]}}])\)?[\s;]{{0,99}}"
)
_WITH_EXPRESSIONS = re.compile(
    r"\s*(?:\w{1,40} ?= ?)?(?:[\w.]{1,40}\()?([\[{][-+*/^()\w\s.,;\[\]{}]*[\]}])\)?[\s;]{0,99}"
)
_STATA_RULE = re.compile(r"^-{3,}\+-{3,} *$", re.MULTILINE)
_RULE = re.compile(r"^(?:(?=.*(?:---|===|\|:-|-:\|))[-=+|: \t]+|```\w*)$", re.MULTILINE)


def as_plain_rows(text: str, *, expressions: bool) -> str:
    """The text without the brackets, rules and bars that only decorate a table."""
    head = text[:_HEAD]
    if "[,1]" in head:  # R prints these in place of labels
        text = re.sub(r"\[,?(\d+),?\]", r"\1", text)
    if literal := _LITERAL.fullmatch(text):
        text = literal[1]
        if text.count("[") + text.count("{") > 1:  # the brackets end the rows
            text = text.replace("\n", " ")
        return text.translate(str.maketrans("]};[{,", "\n\n\n   "))
    if expressions and (literal := _WITH_EXPRESSIONS.fullmatch(text)):
        text = literal[1]
        if text.count("[") + text.count("{") > 1:
            text = text.replace("\n", " ")
        rows = re.split(r"[\]};\n]", re.sub(r"[\[{]", "", text))
        return "\n".join(row.strip(", ").replace(",", ";") for row in rows)
    if _STATA_RULE.search(head):  # one bar after the row labels, and spaces between the entries
        text = text.replace("|", " ")
    if any(mark in text for mark in ("---", "===", "|:-", "-:|", "```")):
        text = _RULE.sub("", text)
    return text
