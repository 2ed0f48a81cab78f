"""The symbols and words that say whether a tie is friendly or hostile."""

import re

SIGNS = {
    **dict.fromkeys(("+", "pos", "positive"), "1"),
    **dict.fromkeys(("-", "−", "–", "neg", "negative"), "-1"),
    "neutral": "0",
}
_MARKS = {
    **dict.fromkeys(("->", "-->", "+ve", "(+)"), "1"),
    **dict.fromkeys(("-|", "--|", "-ve", "(-)"), "-1"),
}
_ENDING = r"(?:e|s|es|ed|ing|ion|ions|ive|or|ors|ory|er|ers|ment|ly|ship)?"
_POSITIVE = (
    "activat|stimulat|upregulat|promot|induc|induct|enhanc|increas|excit|excitat|plus|up"
    "|positive(?:ly)?regulat|friend|ally|allie|allianc|lik|lov|trust|support|agre|approv"
    "|cooperat|esteem|prais|for|agonis[mt]"
)
_NEGATIVE = (
    "inhibit|repress|suppress|downregulat|inactivat|deactivat|decreas|minus|down"
    "|negative(?:ly)?regulat|enemy|enemie|enmity|foe|rival|rivalry|hostil|hostility|dislik|hat"
    "|distrust|mistrust|oppos|opposit|disagre|disapprov|conflict|antagonis[mt]|disesteem|blam"
    "|against|adversary|adversarie|unfriend"
)
_WORDS = {
    sign: re.compile(f"(?:{stems}){_ENDING}")
    for sign, stems in (("1", _POSITIVE), ("-1", _NEGATIVE))
}
_LONGEST_WORD = 30


def sign_of(cell: str) -> str | None:
    """The sign that a cell spells, as the text of a number.

    >>> sign_of("Up-regulates"), sign_of("inhibition"), sign_of("-"), sign_of("binding")
    ('1', '-1', '-1', None)
    """
    word = cell.lower()
    if word in SIGNS or word in _MARKS or len(word) > _LONGEST_WORD:
        return SIGNS.get(word) or _MARKS.get(word)
    word = re.sub(r"[-_ ]", "", word)
    return next((sign for sign, pattern in _WORDS.items() if pattern.fullmatch(word)), None)
