"""Cut a text into tokens."""

import re
from collections.abc import Collection

from . import vocabulary as known
from .rewriting import BRACED, rewritten
from .tree import BLANK, SPACE, TIGHT, Node, Place

LEXEME = re.compile(
    rf"""(?P<blank>\s+)
    | (?P<number>(?:[0-9]+(?:\.[0-9]+)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)
    | (?P<word>[A-Za-z]+)
    | \\(?:text(?:rm|it|normal)?|math(?:rm|it)|operatorname\*?|mbox)(?![A-Za-z])\s*
      (?P<upright>{BRACED}|[A-Za-z])
    | (?P<sign>\\(?:left|right)[.|] | \\(?:begin|end)\{{cases\}} | \\[A-Za-z]+ | \\.
      | \$\$ | [<>=:]= | (?<=\ )!= | -> | \.\.\. | .)""",
    re.VERBOSE | re.DOTALL,
)
COMMAND_WORDS = {*known.LETTERS, *known.FUNCTIONS, "sqrt", "int", "sum", "prod", "lim", "partial"}
PROSE = {"for", "if", "when", "where", "with", "and", "or", "in", "is", *known.SET_WORDS}


def tokenize(text: str, names: Collection[str]) -> list[Node]:
    """`names` are the spellings of the letters that exist already, such as t_f."""
    text, places = rewritten(text)
    scanner = _Scanner(names)
    for match in LEXEME.finditer(text):
        scanner.place, scanner.ahead = places[match.start()], text[match.end() : match.end() + 9]
        getattr(scanner, str(match.lastgroup))(match[str(match.lastgroup)])
    return scanner.tokens


class _Scanner:
    """A method for each kind of lexeme."""

    place: Place
    ahead: str

    def __init__(self, names: Collection[str]) -> None:
        self.names, self.gap = names, TIGHT
        self.tokens: list[Node] = []

    def emit(self, kind: str, text: str = "") -> None:
        self.tokens.append(Node(kind, self.place, text, gap=self.gap))
        self.gap = TIGHT

    def follows(self, *kinds: str) -> bool:
        return tuple(token.kind for token in self.tokens[-len(kinds) :]) == kinds

    def blank(self, blanks: str) -> None:
        self.gap = max(self.gap, BLANK)
        if "\n" in blanks:
            self.emit("ROW")

    def sign(self, sign: str) -> None:
        name = sign[1:] if re.fullmatch(r"\\[A-Za-z]+", sign) else known.CHARACTERS.get(sign, sign)
        if name in known.SPACES:
            self.gap = SPACE
        elif name in known.TOKENS:
            self.emit(*known.TOKENS[name])
        elif name in known.ADVICE:
            raise self.place.error(f"{sign}: {known.ADVICE[name]}")
        elif sign[0] != "\\":
            raise self.place.error(f"the sign {sign!r} is not known")
        elif not known.IGNORED.fullmatch(name):
            raise self.place.error(f"{sign[:30]} is not known: if it is your macro, write it out")

    def number(self, digits: str) -> None:
        is_label = self.follows("SUB", "OPEN", "LETTER")  # as in a_{n1}
        if self.gap == TIGHT and self.follows("LETTER") and not is_label:
            is_name = self.place.is_plain or f"{self.tokens[-1].text}_{digits}" in self.names
            if is_name and digits.isdigit():
                self.emit("SUB")
            elif not re.match(r"\^\{-?[A-Za-z]", self.ahead):  # as in n2^n
                raise self.place.error("write x_2 for a subscript, x^2 for a power, or 2 x")
        self.emit("NUMBER", digits.lower())

    def word(self, word: str) -> None:
        is_plain, subscripted = self.place.is_plain, f"{word[0]}_{word[1:]}"
        is_airy = word in ("Ai", "Bi") and re.match(r"\(|\\left\(", self.ahead)
        if word in PROSE and self.gap != TIGHT and re.match(r"[\s,]|$", self.ahead):
            self.prose(word)
        elif word in ("oo", "inf", "infty", "infinity"):
            self.sign("infty")
        elif word in COMMAND_WORDS and (is_plain or len(word) > 2 or word == "ln" or is_airy):
            self.sign(word)
        elif (len(word) > 2 or word.istitle()) and word in self.names:
            self.emit("LETTER", word)
        elif subscripted in self.names and (is_plain or not re.match(r" *(\(|\\left)", self.ahead)):
            if not is_plain or self.ahead.startswith("("):
                raise self.place.error(f"write {subscripted}, or {' '.join(word)} for a product")
            self.emit("LETTER", word[0])
            self.emit("SUB")
            self.emit("WORD", word[1:])
        else:
            self.product(word)

    def product(self, word: str) -> None:
        is_plain = self.place.is_plain
        inside = any(w in word for w in COMMAND_WORDS if len(w) > 2 or (is_plain and w.islower()))
        is_called = len(word) > 2 and (is_plain or word.istitle()) and self.ahead.startswith("(")
        if word in COMMAND_WORDS or inside or is_called or len(word) > (3 if is_plain else 5):
            raise self.place.error(
                f"the word {word[:30]} is not known: write a command with its backslash, a "
                "product with blanks or *, and a name as one letter with a subscript"
            )
        if word[1:] and self.may_be_name(word):
            raise self.place.error(
                f"is {word} one name, or a product? Write {word[0]}_{word[1:]}, or define it in "
                f"given, or write {' '.join(word)}"
            )
        for letter in word:
            self.emit("LETTER", letter)

    def may_be_name(self, word: str) -> bool:
        """As Dr and Pe, and the Da of "Da = ...", but not the Ae of Ae^x."""
        if self.follows("SUB") or self.follows("SUB", "OPEN"):
            return False
        is_exponential = re.match(r" *(\^|\*\*)(?!\d|\{\d\})", self.ahead)
        has_constant = word[-1] == "i" or (word[-1] == "e" and not is_exponential)
        is_first = not self.tokens or self.follows("ROW")
        opens = is_first and word.istitle() and re.match(" *&? *=", self.ahead)
        is_typed_so = word.istitle() or self.place.is_plain
        return bool(
            opens or (is_typed_so and has_constant) or (self.place.is_plain and word == "Dr")
        )

    def upright(self, label: str) -> None:
        words = " ".join(re.sub(r"\\[,;: ]|,|^\{|\}$", " ", label).split())
        name = known.UPRIGHT_NAMES.get(words, words)
        is_below = self.follows("SUB") or self.follows("SUB", "OPEN")
        is_above = (self.follows("SUP") or self.follows("SUP", "OPEN")) and name not in known.TOKENS
        if words in ("e", "i"):
            self.emit("CONSTANT", words)
        elif (is_below or is_above) and words.isascii() and words.isalnum():
            self.emit("WORD", words)
        elif name in known.FUNCTIONS or words == "d":
            self.sign(name)
        elif re.fullmatch("[A-Za-z]", words) or (words.istitle() and words in self.names):
            self.emit("LETTER", words)
        else:
            self.gap = SPACE
            self.prose(words)

    def prose(self, words: str) -> None:
        words = re.sub(r"^(is|are) ?(an? )?", "", words)
        if words and words not in known.WORDS:
            raise self.place.error(
                f'the words "{words[:30]}" are not read: leave them out, or write one letter. '
                "A condition may follow for, if, when, at or as"
            )
        for kind, text in known.WORDS.get(words, []):
            self.emit(kind, text)
