"""A label's text to its meaning: the unit is parted from the words, and the words name a quantity."""

import re
import unicodedata
from dataclasses import replace
from functools import lru_cache

from permctl.errors import UserError
from permctl.quantities.units import FACTORS, find_unit
from permctl.sheets.columns import ASIDE, FLEXIBLE, MAX_TAPS, QUANTITIES, SIZES, TRIAL, dimension_of
from permctl.sheets.language.meaning import INDIRECT, LOOSE, WORDED, Meaning, chosen_meaning, label_key
from permctl.sheets.language.moments import DATE_FORM
from permctl.sheets.language.wordings import name_for, names_for
from permctl.sheets.language.words import Vocabulary, Words, fold

MAX_LABEL = 120
_MOST_LABELS = 12_000  # each takes time to read, and no form has so many
_SYMBOLS = {
    "l": "length", "d": "diameter", "r": "radius", "a": "area", "s": "area", "f": "area", "h": "head",
    "z": "level", "q": "flow", "v": "volume", "m": "mass", "w": "mass", "p": "pressure", "t": "time",
    "k": "k", "kt": "k temperature", "kf": "k", "ks": "k", "kv": "k", "kh": "k", "i": "gradient",
    "gs": "gs", "g": "gs", "sg": "gs", "e": "property", "n": "property", "ms": "dry mass", "md": "dry mass",
    "ws": "dry mass", "wd": "dry mass", "mw": "water mass", "vw": "water volume", "dh": "difference head",
    "dt": "interval time", "dv": "difference volume", "dp": "difference pressure", "hc": "capillary",
    "ho": "initial head", "hi": "initial head", "hf": "final head", "he": "final head", "ht": "head",
    "hl": "difference head", "ha": "head", "hb": "head", "to": "initial time", "ti": "initial time",
    "tf": "final time", "tw": "time", "vi": "initial volume", "vf": "final volume", "lo": "length",
    "ls": "length", "ds": "diameter", "ct": "ratio",
}  # fmt: skip
_BY_UNIT = {("time", "temperature"): "temperature", ("mass", "percent"): "moisture", ("volume", "speed"): ""}
_NOUNS = {
    "length", "height", "diameter", "radius", "area", "volume", "amount", "mass", "time", "clock", "date",
    "temperature", "head", "level", "pressure", "distance", "depth", "flow", "k", "gradient", "gs",
    "moisture", "property", "ratio", "capillary", "dial", "settlement",
}  # fmt: skip
# These change no quantity's meaning. They are not in the vocabulary, since as titles some name a specimen.
_IDLE = {
    "compacted",
    "remoulded",
    "remolded",
    "undisturbed",
    "trimmed",
    "prepared",
    "packed",
    "plug",
    "needed",
}
_IDLE |= {"took", "maintained", "perpendicular", "perspex", "glass", "distilled", "aired", "deaired", "that"}
_NOT_DURATIONS = {"h", "d", "j", "day", "dia", "día", "jour", "tag", "hh:mm", "h:mm"}
_LETTERS = {"a": 1, "b": 2, "c": 3, "d": 4, "x": 1, "y": 2, "z": 3, "ha": 1, "hb": 2}
_OWN_NAMES = {name.replace("_", ""): name for name in QUANTITIES if name not in FLEXIBLE} | {
    "leftout": "leave_out"
}
_OWN_NAMES |= {"sampid": "sample_id", "samptype": "sample_type", "temperature": "temp"}
_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_POWER = re.compile(r"(?:[x×*·]\s*)?(?:10\s*\^?\s*\(?|1?e)([-−–]\d\d?)\)?", re.I)
_FORMULA = re.compile(r"\bd?[a-z]\d?\)? ?[/*] ?\(?[a-z]{1,2}\d?\b|\b(ln|log)")
_SUBTRACTION = re.compile(r"\b([htvmw])_?[\da-z] ?- ?\1_?[\da-z]\b")
_AMOUNT = re.compile(r"(?<![\w.,])(\d+(?:[.,]\d+)?) ?(ml|cc|cm3|l|lit(?:re|er|ro)s?)\b", re.I)
_FALL = re.compile(
    r"(?<![\w.,])(\d+(?:[.,]\d+)?) ?(?:[cm]?m)? ?(?:to|a|à|bis|auf|-|→) ?(\d+(?:[.,]\d+)?) ?([cm]?m)\b"
)
_NUMBER = r"(?<![\w.,])\d+(?:[.,]\d+)?"
_SPAN = re.compile(rf"\b(?:over|across|along|per|sobre|en|sur|über) ({_NUMBER} ?(?:[cm]?m|in))\b", re.I)
_LASTING = re.compile(
    rf"\b(?:in|per|for|after|en|em) ({_NUMBER} ?(?:s|sec|seconds?|min|minutes?|h|hours?))\b", re.I
)
_IMPLIED_BY = {
    "volume": {"time"},
    "h0": {"time"},
    "spacing1": {"head"},
    "time": {"volume", "mass", "outflow"},
}
_WITH_UNIT = rf"{_NUMBER} ?(?:[cmk]?[mlg]|in|ft|cc|s|min|h|kpa|psi)\b"
_A_FIGURE = re.compile(r"(?:\bx|[×*÷/]) ?[\d.]+|\b\d [a-z]{2,}s\b|" + _WITH_UNIT + r"|\d[.,]\d+|\d\d+")
# A symbol after the unit or a comma, or one with no vowel, such as Mwc.
_LONG_SYMBOL = re.compile(
    r"(?:(?<=[,(])|(?<=, )|(?<=  ))[MWVQLDAHThtmw][a-z]{1,3}(?=\W*$)|\b[MWVQ][b-df-hj-np-sv-z]{1,3}\b"
)


@lru_cache(maxsize=4096)
def unit_in(text: str) -> tuple[str, str] | None:
    """The dimension and the unit that a text spells."""
    text = _POWER.sub("", text).strip("()[]{} ")
    for dimension in FACTORS if 0 < len(text) < 30 and not re.search(r"[04-9]\d|[4-9]", text) else ():
        if unit := find_unit(text, dimension):
            return dimension, unit
    return None


class Labels:
    """Reads labels with a vocabulary, and with the meanings that a user chose for some of them."""

    def __init__(self, vocabulary: Vocabulary, chosen: dict[str, Meaning] | None = None) -> None:
        self.vocabulary = vocabulary
        self._chosen = chosen or {}
        self._known: dict[str, Meaning] = {}

    def meaning(self, label: str) -> Meaning:
        if label not in self._known:
            if len(self._known) >= _MOST_LABELS:
                raise UserError(f"this is not a sheet of readings: it has over {_MOST_LABELS:,} labels")
            self._known[label] = self._with_choice(label) if len(label) <= MAX_LABEL else Meaning()
        return self._known[label]

    def choice_for(self, label: str) -> str | None:
        """The key under which the user chose this label's meaning. The key may lack the unit."""
        if not self._chosen:
            return None
        text = _tidied(label)
        keys = [label, *(name for name, unit in splits(text) if unit_in(unit))]
        return next((key for key in map(label_key, keys) if key in self._chosen), None)

    def _with_choice(self, label: str) -> Meaning:
        found = self._read(label)
        key = self.choice_for(label)
        return found if key is None else chosen_meaning(self._chosen[key], found)

    def _read(self, label: str) -> Meaning:
        text = _tidied(DATE_FORM.sub(" ", label)) or "date" * bool(DATE_FORM.search(label))
        rest, implies = _implied(text)
        meaning = self._worded(rest)
        if implies and meaning.name not in _IMPLIED_BY[implies[0][0]]:
            return replace(meaning, unread=(*meaning.unread, implies[0][1]))
        return replace(meaning, implies=implies)

    def _worded(self, text: str) -> Meaning:
        if own := _own_name(text):
            return own
        if text.strip("()").lower() not in _NOT_DURATIONS and (found := unit_in(text)) and found[0] == "time":
            return Meaning("time", found[1], "time", sureness=INDIRECT)  # "Minutes", beside "Seconds"
        power = _POWER.search(text) if re.search(r"10|[( ]1?e-", text, re.I) else None
        scale = 10.0 ** -int(power[1][1:]) if power else 1.0
        text = text.replace(power[0], " ") if power else text
        unknown = None
        for name_text, unit_text in splits(text):
            if found := unit_in(unit_text):
                meaning = self._named(name_text, *found)
                if meaning.name and not (
                    meaning.name == ASIDE and len(unit_text) == 1 and unit_text.isupper()
                ):
                    return replace(meaning, scale=scale)
                # One letter may be a symbol or a name, as in "Length (L)" and "Sample C".
                if (
                    len(unit_text) > 1
                    or re.search(rf"[_/] ?{re.escape(unit_text)}$", text)
                    or unit_text in "gms"
                    and not self._bare(name_text).ideas & {_SYMBOLS.get(unit_text)}
                ):
                    unknown = unknown or meaning
        bracketed = unknown and any(unit_in(inside) for inside in _BRACKETS.findall(text))
        bare = self._bare(text) if not bracketed else Meaning()
        if (
            not bare.name
            and not unknown
            and (inside := _BRACKETS.findall(text))
            and (found := unit_in(inside[-1]))
        ):
            return replace(bare, unit=found[1], dimension=found[0])
        if unknown and not (bare.name and bare.sureness > LOOSE):
            return self._with_wrong_unit(text, unknown)
        return replace(bare, scale=scale)

    def _named(self, text: str, dimension: str, unit: str) -> Meaning:
        text = (
            re.sub(r"(?i)\bout(er|side)\b", "inlet", text) if "level" in text.lower() else text
        )  # of a ring
        words, bare = self.vocabulary.words(text), self.vocabulary.words(_LONG_SYMBOL.sub(" ", text))
        dropped = [*words.unknown, *{*words.ideas} - {*bare.ideas}]
        if _NOUNS.intersection(bare.ideas) and not {*dropped} & {"wet", "dry", "tare"} and dropped:
            words = bare if dropped == ["moisture"] or words.ideas == bare.ideas else words
        ideas, symbol = _ideas(text, words, dimension)
        name = name_for(ideas, dimension) or ""
        return _finished(Meaning(name, unit, dimension, ideas, symbol=symbol), words, text)

    def _bare(self, text: str) -> Meaning:
        """A label with no unit: a name, a date or a pure number, unless its unit is written elsewhere."""
        words = self.vocabulary.words(text)
        ideas, symbol = _ideas(text, words, "")
        names = list(names_for(ideas))
        name = next((name for name in names if dimension_of(name) not in FACTORS), None)
        if ideas - {"test"} == {"reading"} and words.symbols:
            name = ""
        elif "sampling" in ideas:
            name = "depth" if "depth" in names else ASIDE
        elif name is None:
            name = next(iter(names), None) or name_for(ideas, "none") or ""
        if dimension_of(name) == "text" and (words.unknown or words.symbols or words.numbers):
            name = ""  # "Sample North" is a title, and no label
        elif dimension_of(name) not in FACTORS and words.unknown and name != ASIDE:
            name = ""
        inside = _BRACKETS.findall(text)
        bad_unit = inside[-1] if inside and words.unknown and dimension_of(name) in FACTORS else ""
        return _finished(Meaning(name, ideas=ideas, symbol=symbol, bad_unit=bad_unit), words, text)

    def _with_wrong_unit(self, text: str, unknown: Meaning) -> Meaning:
        """ "Head (kg)" is a head with a slip in its unit, and not something unheard of."""
        for name_text, unit_text in splits(text):
            own = _own_name(name_text)
            if (
                own
                and not own.unit
                and unit_in(unit_text)
                and dimension_of(own.name) in FACTORS
                and len(own.name) > 2
            ):
                return replace(unknown, name=own.name, unit=None, bad_unit=unit_text)
        return unknown


def _tidied(label: str) -> str:
    text = unicodedata.normalize("NFKC", label.replace("º", "°").replace("⁰", "°")).replace("−", "-")
    text = " ".join(text.split()).strip(" *:=\ufeff\u200b")
    text = re.sub(r"^(\(?\d{1,2}[.)]|\(?[a-z]\)) +(?=\w{3})", "", text)  # a form's own numbering
    return text.removeprefix("#").strip() or text


def _own_name(text: str) -> Meaning | None:
    for name_text, unit_text in [(text, ""), *reversed(splits(text))]:
        name = _OWN_NAMES.get(re.sub(r"[\s_-]", "", name_text.lower()))
        if not name or (name in ("k", "sample_id") and "_" not in text and len(name_text) != 6):
            continue
        dimension = dimension_of(name)
        unit = find_unit(unit_text, dimension) if unit_text and dimension in FACTORS else None
        if unit or unit_text in ("", "-", "–"):
            exact = re.fullmatch(rf"{name}(_\S+)?", text.lower()) is not None and (
                "_" in text or text == name
            )
            symbol = name_text if name in ("h0", "h1", "h2") else ""
            index = int(name[-1]) if symbol else None
            return Meaning(name, unit, dimension if unit else "", index=index, symbol=symbol, exact=exact)
    return None


def splits(text: str) -> list[tuple[str, str]]:
    """Each way to part a label into a name and a unit, the likeliest first."""
    splits = []
    for match in reversed(list(_BRACKETS.finditer(text))):
        outside, inside = f"{text[: match.start()]} {text[match.end() :]}".strip(), match[1].strip()
        splits.append((outside, inside))
        if not unit_in(inside):
            splits += [(f"{outside} {name}", unit) for name, unit in _tails(inside)]
            first, _, rest = inside.partition(",")
            splits += [(f"{outside} {rest}", first)] if rest else []
    splits += _tails(text)
    if before_a_symbol := re.fullmatch(r"(.+), (.{2,}) (\w{1,3})", text):  # as in "Head loss, cm h"
        splits.append((f"{before_a_symbol[1]} {before_a_symbol[3]}", before_a_symbol[2]))
    for match in re.finditer(r" (?:in|en|em) (\S{2,}) ", text):
        splits.append((text.replace(match[0], " "), match[1].strip(",")))
    return splits


def _tails(text: str) -> list[tuple[str, str]]:
    cuts = re.finditer(r" (?:in|en|em) (?=\S)|[\s_,;/(\[{-]+|(?=[°%])", text)
    tails = [(text[: cut.start()], text[cut.end() :].rstrip(")]} ")) for cut in cuts if cut.start()]
    return [(name, unit) for name, unit in tails if not name.lower().endswith((" of", " du", " del"))]


def _implied(text: str) -> tuple[str, tuple[tuple[str, str], ...]]:
    if fall := _FALL.search(text):
        heads = ("h0", f"{fall[1]} {fall[3]}"), ("h1", f"{fall[2]} {fall[3]}")
        return text.replace(fall[0], " "), heads
    if amount := _AMOUNT.search(text):
        return text.replace(amount[0], " "), (("volume", amount[0]),)
    for name, pattern in (("spacing1", _SPAN), ("time", _LASTING)):
        if found := pattern.search(text):
            return text.replace(found[0], " "), ((name, found[1]),)
    return text, ()


def _ideas(text: str, words: Words, dimension: str) -> tuple[frozenset[str], str]:
    """The ideas that decide a label's quantity, and the symbol that stands for it if no word does."""
    ideas, folded = list(words.ideas), fold(text)
    if dimension == "length" and re.fullmatch(r"y_?\d", folded):  # and not the Spanish for "and"
        ideas = ["level"]
    if dimension == "length":
        ideas = _without_datum(ideas)
    if dimension == "temperature" and "air" in ideas:
        ideas.append("room")
    if dimension == "volume" and re.search(r"[ _]in\W*$", folded):
        ideas.append("inlet")
    if dimension == "mass" and "plus" not in ideas and re.search(r"\b(in|en|no|im|dans)\b", folded):
        ideas = [idea for idea in ideas if idea != "vessel" or "water" not in ideas]  # water in a beaker
    if dimension == "speed" and any(symbol.startswith("k") for symbol in words.symbols):
        ideas += ["k", *["temperature"] * ("kt" in words.symbols)]
    symbol = ""
    if subtraction := _SUBTRACTION.search(folded):
        ideas += ["difference", *([] if _NOUNS.intersection(ideas) else [_SYMBOLS[subtraction[1]]])]
    elif not _NOUNS.intersection(ideas):
        if _FORMULA.search(folded) and dimension in ("", "speed", "flow") and words.symbols[:1] != ("k",):
            return frozenset({"gradient" if folded[:1] == "i" else "ratio"}), ""
        names_a_thing = not dimension and {*ideas} - {"average", "initial", "final", "corrected"}
        known = [] if names_a_thing else [symbol for symbol in words.symbols if symbol in _SYMBOLS]
        if known and not (
            {"manometer", "reading"} & {*ideas} and known[0] in _LETTERS and dimension != "area"
        ):
            meant = _SYMBOLS[known[0]]
            ideas += _BY_UNIT.get((meant, dimension), meant).split()
            symbol = next((w for w in re.findall(r"[A-Za-z]+", text) if w.lower() == known[0]), known[0])
    if "hf" in words.symbols or {"ho", "hi"} & {*words.symbols}:
        ideas += [] if dimension != "length" else ["final" if "hf" in words.symbols else "initial"]
    return frozenset(ideas), symbol


def _without_datum(ideas: list[str]) -> list[str]:
    """In "level above the outlet" the outlet is the datum, and the level is already a head."""
    if "zero" in ideas or "above" not in ideas:
        return [idea for idea in ideas if idea not in ("datum", "date")]  # Datum is also German for date
    at = ideas.index("above")
    subject, datum = ideas[:at], ideas[at + 1 :]
    ends = [idea for idea in datum if idea in ("initial", "final")]
    if "outlet" in datum and "outlet" not in subject:
        return [*subject, *ends, "corrected", "head"]
    is_a_datum = {*datum} <= {"datum", "date", "reference", "room", "level", "lower", "upper", *ends}
    return subject + ends + ["level"] * ("distance" not in subject) if is_a_datum else ideas


def _unread(meaning: Meaning, words: Words, text: str) -> tuple[str, ...]:
    """The words, symbols and numbers of a label that had no part in its meaning."""
    symbols = [s for s in words.symbols if len(s) == 2 and s not in (*_SYMBOLS, "st", "nd", "rd", "th")]
    odd = [s for s in symbols if s[0] not in _SYMBOLS or unit_in(s) or s == "hg"]
    odd = [s for s in odd if (unit_in(s) or ("", ""))[1] not in (meaning.unit, f"{meaning.unit}"[:-1])]
    figures = _A_FIGURE.findall(re.sub(r"(?i)h2o|24 ?(h\w*|$)|_", " ", text).lower())
    if meaning.name in ("k", "ref_temp") or (meaning.name == "tap1" and len(words.numbers) == 1):
        figures = [figure for figure in figures if not figure.isdigit()]
    return (
        *(word for word in words.unknown if word not in _IDLE),
        *odd,
        *figures,
        *["with"] * ("plus" in meaning.ideas and meaning.name in SIZES),
    )


def _finished(meaning: Meaning, words: Words, text: str) -> Meaning:
    name, ideas = meaning.name, meaning.ideas
    numbers = {*words.numbers}
    index = next(iter(numbers)) if len(numbers) == 1 else None
    if name in ("tap1", "head") and index is None and (name == "tap1" or meaning.symbol):
        index = next((_LETTERS[symbol] for symbol in words.symbols if symbol in _LETTERS), None)
    if name == "spacing1" and len(words.numbers) == 2 and words.numbers[1] == words.numbers[0] + 1:
        index = words.numbers[0]
    if name == "spacing1" and index and index <= MAX_TAPS:
        name = f"spacing{index}"
    if name == TRIAL and words.unknown:
        name = ""
    if name == "diameter" and meaning.symbol and (index or 0) >= 10:
        name = ASIDE  # a grain size, as in D10
    is_the_holders = ideas & {"mould", "ring", "cell", "tube"} and not ideas & {"specimen", "sample", "soil"}
    indirect = (meaning.symbol and not words.ideas) or is_the_holders
    sureness = LOOSE if words.unknown else INDIRECT if indirect else WORDED
    datum = "datum" in words.ideas and "above" in words.ideas
    meaning = replace(meaning, unread=_unread(meaning, words, text), above_datum=datum)
    return replace(meaning, name=name, index=index, sureness=sureness, foreign=words.foreign)
