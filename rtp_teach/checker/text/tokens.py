"""Cut a text into tokens. Each argument of a command or a script comes out in braces.

A text with no backslash is plain: there a blank separates, and x^23 has the exponent 23.
"""

import re
import unicodedata
from collections.abc import Collection
from dataclasses import dataclass

from . import vocabulary as known
from .place import Place

LONGEST = 20_000  # characters
DEEPEST = 30  # brackets within brackets
TOO_DEEP = f"this is nested more than {DEEPEST} deep"
TIGHT, BLANK, SPACE = range(3)  # before a token: nothing, a blank, or a space such as \,

ESCAPES = {"\a": "a", "\b": "b", "\f": "f", "\v": "v", "\t": "t", "\r": "r", "\n": "n"}
LOST_BACKSLASH = re.compile(
    r"[\a\b\f\v]|\r(?!\n)(?=[a-z])|\n(?:onumber|otag|abla|eq?\b(?! *[\^=]))"
    r"|(?:(?<=[-+=_{(^/])|(?<=[-+=] ))\nu(?![a-z])"
    r"|\t(?:au|heta|imes|ilde|ext\w*|frac|binom|anh?|ag|o)(?![a-z])"
)
NUMBER = re.compile(r"(?:[0-9]+(?:\.[0-9]+)?|\.[0-9]+)(?P<exponent>[eE][-+]?[0-9]+)?")
SIGNS = re.compile(r"\*\*|[<>=:]=|(?<= )!=|->|\.\.\.|.", re.DOTALL)
SUPERSCRIPTS, SUBSCRIPTS = "[⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻ⁿ]+", "[₀-₉₊₋ₙₘₖ]+"
CASES = re.compile(r"\\begin\{(d?cases|array)\}.*?\\end\{\1\}", re.DOTALL)
SIZES = re.compile(r"left|right|middle|[bB]igg?[lrm]?")
COMMAND_WORDS = {*known.LETTERS, *known.FUNCTIONS, "sqrt", "int", "sum", "prod", "lim", "partial"}
INFINITY = {"oo", "inf", "infty", "infinity"}
PROSE = {"for", "if", "when", "where", "with", "and", "or", "in", "is", *known.SET_WORDS}


@dataclass(frozen=True)
class Token:
    kind: str
    text: str
    place: Place
    gap: int = TIGHT
    line: int = 0


def is_plain(text: str) -> bool:
    return "\\" not in text


def tokenize(text: str, names: Collection[str]) -> list[Token]:
    """`names` are the spellings of the letters that exist already, such as t_f."""
    if len(text) > LONGEST:
        raise ValueError(f"the text has {len(text)} characters, and at most {LONGEST} are read")
    if lost := LOST_BACKSLASH.search(text):
        letter = ESCAPES[lost[0][0]]
        raise Place(text, lost.start()).error(
            f"Python seems to have taken a \\{letter} for a control character: put an r before "
            'the string, as in r"\\frac{1}{2}"'
        )
    return _Scanner(text, names).scan()


class _Scanner:
    def __init__(self, text: str, names: Collection[str]) -> None:
        self.text, self.names, self.plain = text, names, is_plain(text)
        self.breaks_at_newlines = not re.search(r"\\\\|\\begin|\\\[|\$\$", CASES.sub("", text))
        self.tokens: list[Token] = []
        self.position = self.start = self.depth = self.open_cases = 0
        self.gap = TIGHT

    def scan(self) -> list[Token]:
        while self.position < len(self.text):
            self.step()
        return self.tokens

    def peek(self, pattern: str | re.Pattern[str]) -> re.Match[str] | None:
        return re.compile(pattern).match(self.text, self.position)

    def take(self, pattern: str | re.Pattern[str]) -> str:
        match = self.peek(pattern)
        self.position = match.end() if match else self.position
        return match[0] if match else ""

    def emit(self, kind: str, text: str = "") -> None:
        self.tokens.append(Token(kind, text, Place(self.text, self.start), self.gap))
        self.open_cases += (kind == "CASES") - (kind == "END")
        self.gap = TIGHT

    def error(self, reason: str) -> ValueError:
        return Place(self.text, self.start).error(reason)

    def step(self) -> None:
        self.start = self.position
        if blank := self.take(r"\s+" if self.plain else r"\s+|%.*"):
            self.gap = max(self.gap, BLANK)
            if "\n" in blank and self.breaks_at_newlines and not self.open_cases:
                self.emit("ROW")
        elif dollars := self.take(r"\$\$?"):
            self.emit("ROW" if dollars == "$$" else "QUAD")
        elif self.take(r"\\\\\*?(\[[-0-9. ]+[a-z]{2}\])?|\\[\[\]]"):
            self.emit("ROW")
        elif command := self.take(r"\\([A-Za-z]+|[\s\S]?)"):
            self.command(command if command in (r"\{", r"\}") else command[1:])
        elif self.peek(NUMBER):
            self.number()
        elif word := self.take("[A-Za-z]+"):
            self.word(word)
        elif small := self.take(f"{SUPERSCRIPTS}|{SUBSCRIPTS}"):
            self.emit("SUP" if re.match(SUPERSCRIPTS, small) else "SUB")
            self.emit("OPEN", "{")
            for piece in re.findall("[0-9]+|.", unicodedata.normalize("NFKC", small)):
                kind = "NUMBER" if piece.isdigit() else "LETTER" if piece.isalpha() else "SIGN"
                self.emit(kind, known.CHARACTERS.get(piece, piece))
            self.emit("CLOSE", "}")
        else:
            self.sign(self.take(SIGNS))

    def sign(self, sign: str) -> None:
        if sign in ("^", "**"):
            self.superscript(is_plain=self.plain or sign == "**")
        elif sign == "_":
            self.subscript()
        elif sign == "~" and not self.plain:
            self.gap = SPACE
        elif sign in known.NUMBER_SETS:
            self.emit("SET", known.NUMBER_SETS[sign])
        elif sign == "!=":
            self.command("ne")
        elif (name := known.CHARACTERS.get(sign, sign)) in known.TOKENS or name == "sqrt":
            self.command(name)
            self.digits_as_subscript()
        else:
            raise self.error(known.ADVICE.get(name, f"the sign {sign!r} is not known"))

    def number(self) -> None:
        digits = self.take(NUMBER)
        exponent = digits.lower().partition("e")[2]
        if exponent and not self.plain:
            raise self.error(r"in LaTeX, write 2 \times 10^{-3}, or 2 e - 3 with blanks")
        if len(digits) > 1000 or abs(int(exponent or 0)) > 1000:
            raise self.error("a number may have at most 1000 digits")
        if self.peek(r"\.[0-9]"):
            raise self.error("this number has two decimal points")
        self.take(r"\.(?= *[*/)])")
        self.emit("NUMBER", digits.lower())

    def word(self, word: str) -> None:
        stands_alone = self.gap != TIGHT and self.peek(r"[\s,]|$")
        subscripted = f"{word[0]}_{word[1:]}"
        if word in PROSE and stands_alone:
            return self.prose(word)
        if word in INFINITY:
            return self.command("infty")
        if word in COMMAND_WORDS and (self.plain or len(word) > 2 or word == "ln"):
            self.command(word)
        elif len(word) > 2 and word in self.names:
            self.emit("LETTER", word)
        elif subscripted in self.names and not self.peek(r" *(\(|\\left)"):
            if not self.plain:
                raise self.error(f"write {subscripted}, or {word[0]} {word[1:]} for a product")
            self.emit("LETTER", word[0])
            self.emit("SUB")
            self.braced("WORD" if word[2:] else "LETTER", word[1:])
        else:
            self.refuse_as_product(word)
            for offset, letter in enumerate(word):
                self.start = self.position - len(word) + offset
                self.emit("LETTER", letter)
        self.digits_as_subscript()

    def refuse_as_product(self, word: str) -> None:
        if word in COMMAND_WORDS:
            raise self.error(f"write \\{word}, or {' '.join(word)} for a product")
        inside = any(w in word for w in COMMAND_WORDS if len(w) > 2 or (self.plain and w.islower()))
        is_called = len(word) > 2 and (self.plain or word.istitle()) and self.peek(r"\(")
        if inside or is_called or len(word) > (3 if self.plain else 5):
            raise self.error(
                f"the word {word[:30]} is not known: write a product with blanks or * between "
                "its factors, and a name as one letter with a subscript"
            )

    def digits_as_subscript(self) -> None:
        if self.tokens[-1].kind != "LETTER" or not (digits := self.peek("[0-9]+")):
            return
        if self.plain or f"{self.tokens[-1].text}_{digits[0]}" in self.names:
            self.emit("SUB")
            self.braced("NUMBER", self.take("[0-9]+"))
        elif not self.peek(r"[0-9]+\^"):
            raise self.error("write x_2 for a subscript, x^2 for a power, or 2 x for a product")

    def prose(self, words: str) -> None:
        words = re.sub(r"^(is|are) ?(an? )?", "", words)
        if words in known.CONDITION_WORDS:
            self.emit("IF", words)
        elif words in known.SET_WORDS:
            self.command("in")
            self.emit("SET", known.SET_WORDS[words])
        elif words in ("otherwise", "else", "elsewhere"):
            self.emit("OTHERWISE")
        elif words == "in":
            self.command(words)
        elif words in known.JOINING_WORDS:
            self.emit("COMMA", words if words == "and" else ",")
        elif words:
            raise self.error(
                f'the words "{words[:30]}" are not read: leave them out, or write one letter. '
                "A condition may follow for, if, when, at or as"
            )

    def command(self, name: str) -> None:
        is_escaped = self.text[self.start] == "\\" and self.position == self.start + 2
        if is_escaped and name in known.SPACES:
            self.gap = SPACE
        elif (name in known.IGNORED and (is_escaped or name != "!")) or (
            is_escaped and name in "()"
        ):
            pass
        elif name in known.TOKENS and (name.isalpha() or name[0] == "\\" or not is_escaped):
            self.emit(*known.TOKENS[name])
        elif SIZES.fullmatch(name):
            self.delimiter(name)
        elif name in known.FRACTIONS:
            self.emit("FRACTION", known.FRACTIONS[name])
            self.argument()
            self.argument()
        elif name in known.ACCENTS:
            self.emit("ACCENT", known.ACCENTS[name])
            self.argument()
        elif name == "sqrt":
            self.root()
        elif name in ("dv", "pdv"):
            self.derivative("d" if name == "dv" else "partial")
        elif name in known.UPRIGHT:
            self.take(r"\*")
            self.upright(self.label())
        elif name == "substack" and self.take(r"\{"):
            self.until_closed("{}")
        elif name == "rm":
            self.upright(self.take(r"\s*[A-Za-z]+").strip())
        elif name == "mathbb" and (letter := self.label()) in known.NUMBER_SETS.values():
            self.emit("SET", letter)
        elif name in ("label", "tag", "hspace", "phantom"):
            self.take(r"\*")
            self.label()
            self.gap = SPACE
        elif name in ("begin", "end"):
            self.environment(name, self.label())
        else:
            unknown = f"\\{name[:30]} is not known: if it is a macro of your own, write it out"
            raise self.error(f"\\{name}: {known.ADVICE[name]}" if name in known.ADVICE else unknown)

    def label(self) -> str:
        if not (label := self.take(r"\s*(\{([^{}]|\{[^{}]*\})*\}|[A-Za-z])").strip()):
            raise self.error("this command needs an argument in braces")
        return label[1:-1] if label[0] == "{" else label

    def upright(self, label: str) -> None:
        words = " ".join(re.sub(r"\\[,;: ]|[~,]", " ", label).split())
        in_script = [token.kind for token in self.tokens[-2:]] in (["SUB", "OPEN"], ["SUP", "OPEN"])
        is_label = in_script and words.isascii() and words.isalnum()
        if words in ("e", "i"):
            self.emit("CONSTANT", words)
        elif is_label and (self.tokens[-2].kind == "SUB" or words not in known.FUNCTIONS):
            self.emit("WORD", words)
        elif words == "d":
            self.command("dd")
        elif (name := known.UPRIGHT_NAMES.get(words, words)) in known.FUNCTIONS:
            self.command(name)
        elif re.fullmatch("[A-Za-z]", words):
            self.emit("LETTER", words)
        else:
            self.gap = SPACE
            self.prose(words)

    def delimiter(self, size: str) -> None:
        side = {"left": "LEFT", "right": "RIGHT"}.get(size, "")
        if self.take(r"\s*\."):
            if side:
                self.emit(side, ".")
        elif self.peek(r"\s*[<>]"):
            raise self.error(known.ADVICE["langle"])
        elif side and self.take(r"\s*(\||\\[lr]?vert(?![a-z]))"):
            self.emit(side, "|")
        elif size == "left" and self.take(r"\s*\\\{\s*(?=\\begin\{array)"):
            self.take(r"\\begin\{array\}\s*\{[lcr ]*\}")
            self.emit("CASES")
        else:
            self.take(r"\s*")

    def environment(self, side: str, name: str) -> None:
        if name in ("cases", "dcases") or (name, side) == ("array", "end"):
            self.take(r"\s*\\right\s*\." * (name == "array"))
            self.emit("CASES" if side == "begin" else "END")
        elif known.ENVIRONMENTS.fullmatch(name):
            if name not in ("split", "aligned"):
                self.emit("ROW")
        else:
            raise self.error(f"the environment {name[:30]} is not read: use align, or cases")

    def braced(self, kind: str, text: str) -> None:
        self.emit("OPEN", "{")
        self.emit(kind, text)
        self.emit("CLOSE", "}")

    def argument(self, brackets: str = "{}") -> None:
        """What TeX takes for one argument: a group, a command, or a single character."""
        self.take(r"\s*")
        self.depth += 1
        if self.depth > DEEPEST:
            raise self.error(TOO_DEEP)
        self.emit("OPEN", "{")
        if self.take(re.escape(brackets[0])):
            self.until_closed(brackets)
        elif character := self.take("[A-Za-z0-9]"):
            self.emit("NUMBER" if character.isdigit() else "LETTER", character)
        elif (character := self.text[self.position : self.position + 1]) in known.CHARACTERS:
            self.position += 1
            self.command(known.CHARACTERS[character])
        elif self.peek(r"[-+*\\]"):
            self.step()
        else:
            raise self.error("an argument in braces is missing here")
        self.emit("CLOSE", "}")
        self.depth -= 1

    def until_closed(self, brackets: str) -> None:
        opening, unclosed = self.position - 1, 1
        while unclosed:
            if self.position == len(self.text):
                raise Place(self.text, opening).error("this bracket is never closed")
            character = self.text[self.position]
            unclosed += (character == brackets[0]) - (character == brackets[1])
            if unclosed:
                self.step()
        self.position += 1
        self.gap = TIGHT

    def plain_argument(self) -> None:
        """A bracket, a whole number or a whole word, as in x^(a+b), x^23 and e^gamma."""
        word = self.peek("[A-Za-z]+")
        if self.peek(r"\("):
            self.argument("()")
        elif self.peek(NUMBER) or word:
            if word and word[0][1:] and word[0] not in {*known.LETTERS, *INFINITY, *self.names}:
                raise self.error("put brackets round the exponent, or a blank after it")
            self.emit("OPEN", "{")
            self.step()
            if word and self.take("_"):
                self.subscript()
            self.emit("CLOSE", "}")
        else:
            self.argument()

    def superscript(self, is_plain: bool) -> None:
        base = self.tokens[-1].text if self.tokens else ""
        self.emit("SUP")
        self.take(" *")
        if self.peek(r"\{"):
            return self.argument()
        unclear = self.error("how far does this exponent reach? Put it in braces or brackets")
        if self.peek(r"1/|\+[0-9]") or (base == "e" and self.peek(r"[+*]")):
            raise unclear
        if self.peek("-" if base == "e" else r"-[\w.\\]") or (is_plain and self.peek(r"-\(")):
            if not is_plain or (base.isupper() and self.peek(r"-\(")):
                raise unclear
            self.emit("OPEN", "{")
            self.emit("SIGN", self.take("-"))
            is_closed = self.peek(r"\(") or (base != "e" and self.peek(NUMBER))
            self.plain_argument()
            self.emit("CLOSE", "}")
            goes_on = self.peek(r"\w" if is_closed else r" *[\w(/]| *\* *[^\W0-9e]")
        elif self.peek(r"\("):
            return self.plain_argument()
        elif is_plain:
            self.plain_argument()
            letter = self.peek(r"( *)([^\W0-9]+)(?![(^\w])")  # as in e^2x and e^gamma t
            is_letter = letter and (len(letter[2]) == 1 or letter[2] in known.LETTERS)
            goes_on = letter if (base == "e" and is_letter) else None
            goes_on = goes_on or (self.peek(r"[^\W0-9]") if base == "e" or base.isdigit() else None)
        else:
            self.argument()
            goes_on = self.peek(r"\.?[0-9]") if self.tokens[-2].kind == "NUMBER" else None
        if goes_on:
            raise unclear

    def subscript(self) -> None:
        if self.gap == SPACE or [token.text for token in self.tokens[-2:]] == ["{", "}"]:
            raise self.error("a subscript before a letter is not read: write the function's series")
        self.emit("SUB")
        word = self.peek("[A-Za-z]{2,}")
        if self.plain and word and word[0] not in known.LETTERS:
            if len(word[0]) == 2:
                raise self.error("put the subscript in braces, or a blank after it")
            self.braced("WORD", self.take("[A-Za-z]+"))
        elif self.plain and self.peek("[0-9]"):
            self.braced("NUMBER", self.take("[0-9]+"))
        elif self.plain and (word or self.peek(r"\(")):
            self.plain_argument()
        elif self.peek(r"[0-9]{2,}(?![0-9^])|-[0-9]"):
            raise self.error("put the subscript in braces")
        elif self.tokens[-2:][0].kind == "LETTER" and (pair := self.peek(r"\{([A-Za-z])([0-9])\}")):
            self.position = pair.end()
            for kind, text in (
                ("OPEN", "{"),
                ("LETTER", pair[1]),
                ("NUMBER", pair[2]),
                ("CLOSE", "}"),
            ):
                self.emit(kind, text)
        elif word := self.peek(r"\{([A-Za-z]{3,})\}"):
            self.position = word.end()
            self.braced("LETTER" if word[1] in known.LETTERS else "WORD", word[1])
        else:
            self.argument()

    def root(self) -> None:
        self.emit("ROOT")
        if self.peek(r"\s*\["):
            self.argument("[]")
        else:
            self.braced("NUMBER", "2")
        self.take(r"\s*")
        if self.peek(r"\("):
            return self.argument("()")
        if self.text[self.start] != "\\" and self.peek(r"(?![0-9]+\b)\w\w|\w+ *[/^]|\w+ +\w"):
            raise self.error("how far does this root reach? Write sqrt(...)")
        if self.plain:
            return self.plain_argument()
        if self.peek(r"[0-9][0-9.]"):
            raise self.error("how far does this root reach? Put braces round it")
        self.argument()

    def derivative(self, d: str) -> None:
        r"""\dv[n]{f}{x}, \dv{x} and \pdv{f}{x}{y}, as the fractions that they stand for."""
        order = self.take(r"\[\w\]")[1:-1]
        groups: list[list[Token]] = []
        while len(groups) < 3 and self.peek(r"\s*\{"):
            first = len(self.tokens)
            self.argument()
            groups.append(self.tokens[first + 1 : -1])
            del self.tokens[first:]
        if not groups:
            raise self.error(r"write \dv{f}{x} or \dv{x}")
        body, variables = (groups[0], groups[1:]) if groups[1:] else ([], groups)

        def raise_to(power: str) -> None:
            if power:
                self.emit("SUP")
                self.braced("NUMBER" if power.isdigit() else "LETTER", power)

        self.emit("FRACTION", "frac")
        self.emit("OPEN", "{")
        self.emit("DIFFERENTIAL", d)
        raise_to(order or "2" * (len(variables) == 2))
        if body:
            self.emit("OPEN", "(")
            self.tokens += body
            self.emit("CLOSE", ")")
        self.emit("CLOSE", "}")
        self.emit("OPEN", "{")
        for variable in variables:
            self.emit("DIFFERENTIAL", d)
            self.tokens += variable
        raise_to(order)
        self.emit("CLOSE", "}")
