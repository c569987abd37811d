"""Users' text as LaTeX that needs no package, and no particular engine or input encoding."""

# ruff: noqa: RUF001

import re
import unicodedata
from string import ascii_letters

from instances.text import printable

__all__ = ["latex_text"]

_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c", "`'^~=u.\"rHv", strict=True))
_BELOW = {"\u0323": "d", "\u0326": "textcommabelow", "\u0327": "c", "\u0328": "k", "\u0331": "b"}
_MATH_ACCENTS = {"\u0300": "grave", "\u0301": "acute", "\u0304": "bar", "\u0308": "ddot", "\u0342": "tilde"}


def _named(form: str, pairs: str) -> dict[str, str]:
    """From words that are each a character and then its command's name."""
    return {word[0]: form % word[1:] for word in pairs.split()}


# In the default font encoding, Greek exists only in mathematics, and only where it differs from Latin.
_GREEK = _named(
    r"\%s",
    "αalpha βbeta γgamma δdelta εvarepsilon ζzeta ηeta θtheta ιiota κkappa λlambda μmu νnu ξxi πpi ρrho ςvarsigma "
    "σsigma τtau υupsilon φvarphi χchi ψpsi ωomega ϑvartheta ϕphi ϖvarpi ϱvarrho ϵepsilon "
    "ΓGamma ΔDelta ΘTheta ΛLambda ΞXi ΠPi ΣSigma ΥUpsilon ΦPhi ΨPsi ΩOmega",
)
_GREEK |= _named(r"\mathrm{%s}", "ΑA ΒB ΕE ΖZ ΗH ΙI ΚK ΜM ΝN ΟO ΡP ΤT ΧX") | {"ο": "o"}

_IN_T1 = r"{\fontencoding{T1}\selectfont%s}"  # for what the default encoding lacks
_SIGNS = {sign: "\\" + sign for sign in "&%$#_{}"} | {"[": "{[}", "]": "{]}", "*": "{*}", "\u00a0": "~"}
_SIGNS |= _named(
    r"\%s{}",
    "\\textbackslash ~textasciitilde ^textasciicircum |textbar <textless >textgreater `textasciigrave "
    "ßss æae ÆAE œoe ŒOE øo ØO łl ŁL ıi ĳij ĲIJ ¡textexclamdown ¿textquestiondown §S ¶P £pounds €texteuro ¥textyen "
    "¢textcent ©copyright ®textregistered ™texttrademark °textdegree µtextmu ªtextordfeminine ºtextordmasculine "
    "¹textonesuperior ²texttwosuperior ³textthreesuperior ¼textonequarter ½textonehalf ¾textthreequarters "
    "·textperiodcentered –textendash —textemdash ‘textquoteleft ’textquoteright “textquotedblleft "
    "”textquotedblright …dots",
)
_SIGNS |= _named(r"\ensuremath{\%s}", "±pm ×times ÷div ¬neg ≤leq ≥geq ≠neq ≈approx ∞infty →rightarrow ←leftarrow")
_SIGNS |= _named(_IN_T1 % r"\%s", "ðdh ÐDH þth ÞTH đdj ĐDJ ŋng ŊNG «guillemotleft »guillemotright „quotedblbase")


def latex_text(text: str) -> str:
    r"""`text` in ASCII. A character that plain LaTeX has no glyph for is written by its code point.

    >>> print(latex_text("Moré, λ_1, 字"))
    Mor\'{e}, \ensuremath{\lambda}\_1, {[}U+5B57{]}
    """
    spelt = "".join(map(_spelt, unicodedata.normalize("NFC", printable(text))))
    return re.sub(r"-(?=-)", "-{}", spelt)  # or two hyphens would be joined into a dash


def _spelt(character: str) -> str:
    if character in _SIGNS or character.isascii():
        return _SIGNS.get(character, character)
    base, *marks = list(unicodedata.normalize("NFD", character))
    if base in _GREEK and all(mark in _MATH_ACCENTS for mark in marks):
        letter = _GREEK[base]
        for mark in marks:
            letter = rf"\{_MATH_ACCENTS[mark]}{{{letter}}}"
        return rf"\ensuremath{{{letter}}}"
    if base in ascii_letters and all(mark in _ACCENTS | _BELOW for mark in marks):
        letter = "\\" + base if base in "ij" and marks[0] in _ACCENTS else base  # an accent takes the dot's place
        for mark in marks:
            letter = rf"\{(_ACCENTS | _BELOW)[mark]}{{{letter}}}"
        return _IN_T1 % letter if "\u0328" in marks else letter
    return f"{{[}}U+{ord(character):04X}{{]}}"
