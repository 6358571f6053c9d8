"""Cells into keys, from wire-inputs.md. The kinds `number`, `date` and `phone` are left out."""

import re
from unicodedata import category, normalize

WHITE_SPACE = "\t-\r \x85\xa0\u1680\u2000-\u200a\u2028\u2029\u202f\u205f\u3000"
INVISIBLE = (
    "\xad\u061c\u180e\u200b\u200e\u200f\u202a-\u202e\u2060-\u206f\u3164\ufeff\uffa0\ufff9-\ufffb"
)
ACCENTS = (
    "\u02b9-\u02bf\u0300-\u036f\u0591-\u05c7\u0640\u064b-\u0652"
    "\u1ab0-\u1aff\u1dc0-\u1dff\ufe00-\ufe2f"
)
NARROW = {
    **{code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)},
    **dict.fromkeys([*range(0x2010, 0x2016), 0x2212], "-"),
    **str.maketrans("\uffe0\uffe1\uffe5\uffe6", "¢£¥₩"),
}
PLAIN_LETTERS = str.maketrans("đðħıłø", "ddhilo") | str.maketrans({"æ": "ae", "œ": "oe", "þ": "th"})


def trim(cell):
    return re.sub(rf"\A[{WHITE_SPACE}]+|[{WHITE_SPACE}]+\Z", "", cell)


def tidy(cell):
    cell = re.sub(f"[{INVISIBLE}]", "", cell)
    cell = trim(re.sub(f"(?![\t-\r])[{WHITE_SPACE}]", " ", cell))
    while True:
        if formula := re.fullmatch('="([^"]*)"', cell):
            cell = trim(formula[1])
        elif re.match("'[-+=@]", cell):
            cell = cell[1:]
        else:
            return cell


def _email(cell):
    address, part = cell.translate(NARROW), f'[^@<>,;:"(){WHITE_SPACE}\x00-\x1f\x7f-\x9f]+'
    return address.lower() if re.fullmatch(f"{part}@{part}", address) else ""


def _id(cell):
    return re.sub(f"[-.{WHITE_SPACE}]", "", cell.translate(NARROW).lstrip("'")).upper()


def _name(cell):
    letters = normalize("NFKD", cell).casefold().translate(PLAIN_LETTERS)
    return "".join(c for c in re.sub(f"[{ACCENTS}]", "", letters) if category(c)[0] in "LMN")


KINDS = {"text": str, "email": _email, "id": _id, "name": _name}


def clean(cell, kind="text", ignore_case=False, text_rules=2):
    cell = tidy(cell) if text_rules == 2 else trim(cell)
    if kind == "text" and ignore_case:
        cell = normalize("NFD", cell).casefold()
    return normalize("NFC", KINDS[kind](cell))
