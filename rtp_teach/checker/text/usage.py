"""Tell from all the texts together which letters are functions, and which subscripts indices."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import permutations, takewhile

from .grammar import Node
from .letters import Letters
from .names import is_label, name
from .tokens import BLANK, SPACE, TIGHT
from .vocabulary import BESSEL, spelling

# What these letters usually are. That decides between reading and refusing, not between readings.
USUALLY_FUNCTIONS = {*"fghpuwxyEFGHPQSUVW", "phi", "varphi", "psi", "Phi", "Psi", "rho", "eta"}
USUALLY_FUNCTIONS |= {"xi", "chi", "sigma", "Lambda", "zeta"}
OFTEN_FACTORS = {"x", "y", "sigma"}
USUALLY_VARYING = USUALLY_FUNCTIONS - OFTEN_FACTORS
USUALLY_INDICES = {*"jklmnN", "sigma", "nu", "ell"}
USUALLY_VARIABLES = {*"kstxz", "tau", "sigma", "omega", "theta"}
MOST_COORDINATES = 5
SPECIAL = {"delta", "Gamma", "Theta", "theta", "O"}


def key(letter: Node) -> str:
    return spelling(name(letter))


def stem(letter: Node) -> str:
    """The name with no primes, which may be derivatives."""
    return spelling(name(letter, primes=False))


def family(letter: Node) -> str:
    return spelling(name(letter, subscript=False, primes=False)) + "_"


def bound_letter(operator: Node) -> Node | None:
    """The n of a sum from n = 0, the x of a limit as x → 0, or of a bar with x = 0."""
    below = operator.sub.parts[0] if operator.sub else None
    return below.parts[0].only("letter") if below and below.kind == "relation" else None


def plain_letter(node: Node) -> Node | None:
    letter = node.only("letter")
    return None if not letter or letter.sup or letter.bracket or letter.bangs else letter


class Usage:
    """How each letter is used. `defined` are the left sides of the definitions."""

    def __init__(self, trees: list[Node], defined: list[Node], known: Letters) -> None:
        self.symbols = {*known.course, *known.shared}
        self.existing = self.symbols | set(known.functions)
        nodes = [node for tree in trees for node in tree.walk()]
        every_letter = [node for node in nodes if node.kind == "letter"]
        below = {id(n) for letter in every_letter if letter.sub for n in letter.sub.walk()}
        letters = [letter for letter in every_letter if id(letter) not in below]
        self.sides = {
            id(side.only("letter"))
            for tree in trees
            if tree.kind == "relation"
            for side in tree.parts
        }
        self.examples = {key(letter): letter for letter in letters}
        self._find_variables(nodes)
        self._find_indices(letters)
        self.defined = known.defined | {key(letter) for letter in defined if not letter.bracket}
        self.defined_functions = {
            self.function(n) for n in defined if n.bracket and self._is_surely_called(n)
        }
        self.bare = {self.function(letter) for letter in letters if not letter.bracket}
        self.bare |= {
            stem(letter) for letter in letters if letter.bracket and _holds_itself(letter)
        }
        # The arguments of each call, with None for one that is no letter.
        self.calls: dict[str, set[tuple[str | None, ...]]] = defaultdict(set)
        self.calls.update({function: set(lists) for function, lists in known.calls.items()})
        self.brackets: dict[str, list[Node]] = defaultdict(list)
        for letter in letters:
            if letter.bracket:
                self.brackets[self.function(letter)].append(letter.bracket)
                if self._is_surely_called(letter):
                    entries = map(plain_letter, letter.bracket.parts)
                    self.calls[self.function(letter)].add(
                        tuple(key(e) if e else None for e in entries)
                    )
        self.inconsistent = {f for f, found in self.brackets.items() if _are_inconsistent(found)}
        self.arguments = {a for lists in self.calls.values() for each in lists for a in each}
        varying = [*self._differentiated(nodes), *(n for n in letters if n.dots and not n.bracket)]
        self.varying = {self.function(letter) for letter in varying} - self.defined
        signed = {family(letter) for letter in varying if _has_sign_below(letter)}
        self.varying |= {stem(n) for n in letters if family(n) in signed and _has_sign_below(n)}
        self.coordinates |= {"t" for letter in letters if letter.dots}

    def _find_variables(self, nodes: list[Node]) -> None:
        def parts(kind: str) -> set[str]:
            return {key(part) for node in nodes if node.kind == kind for part in node.parts}

        operators = [node for node in nodes if node.kind == "big" or node.is_evaluated]
        bound = [(node.text, key(letter)) for node in operators if (letter := bound_letter(node))]
        self.summed = {letter for operator, letter in bound if operator in ("sum", "prod")}
        ranges = [n for n in operators if n.text in ("sum", "prod") and bound_letter(n)]
        ends = [end for n in ranges if n.sub for end in (*n.sub.parts[0].parts[1:], n.sup) if end]
        self.counts = {key(n): n.text for end in ends for n in _letters_of_terms(end)}
        self.integrated, self.coordinates = parts("measure"), parts("derivative")
        self.variables = self.integrated | self.coordinates | {letter for _, letter in bound}

    def _find_indices(self, letters: list[Node]) -> None:
        """A subscript is an index if it varies, as in a_{n+1}, or in a_n beside an n."""
        subscripted = [n for n in letters if n.sub and stem(n) not in self.existing]
        self.indices = self.summed | {key(n) for n in letters if n.text in USUALLY_INDICES}
        self.indices |= {
            key(part)
            for letter in subscripted
            if letter.sub and not is_label(letter.sub)
            for part in letter.sub.walk()
            if part.kind == "letter"
        }
        self.indices |= {"i" for letter in letters if key(letter) == "i" and letter.bangs}
        self.labels = {key(part) for n in subscripted if n.sub for part in _letters(n.sub)}
        self.indexed = {
            family(letter)
            for letter in subscripted
            if letter.sub and (not is_label(letter.sub) or self._has_indices(letter.sub))
        }

    def _has_indices(self, subscript: Node) -> bool:
        letters = _letters(subscript)
        return bool(letters) and all(key(letter) in self.indices for letter in letters)

    def is_indexed(self, letter: Node) -> bool:
        below = letter.sub
        if not below or family(letter) not in self.indexed or stem(letter) in self.existing:
            return False
        is_word = any(part.kind in ("letter", "word") or part.text == "*" for part in below.walk())
        return not is_label(below) or self._has_indices(below) or not is_word

    def function(self, letter: Node) -> str:
        """The name that it has if it is a function. All the a_n share the name a_."""
        if letter.primes and key(letter) in self.variables | self.existing:
            return key(letter)
        return family(letter) if self.is_indexed(letter) else stem(letter)

    def _is_surely_called(self, letter: Node) -> bool:
        """Nobody puts brackets round a single letter or number to multiply by it."""
        assert letter.bracket
        if self.is_constant(letter) and not letter.bracket.parts[1:]:
            return False
        first = letter.bracket.parts[0]
        is_lone = plain_letter(first) or ((number := first.only("number")) and not number.sup)
        is_derivative = letter.primes and letter.text not in USUALLY_VARIABLES
        is_derivative = is_derivative and key(letter) not in self.variables | self.existing
        is_lone = is_lone or (_is_printed_call(letter.bracket) and letter.text in USUALLY_FUNCTIONS)
        return bool(letter.bracket.parts[1:] or is_lone or is_derivative or first.kind != "sum")

    def is_constant(self, letter: Node) -> bool:
        return key(letter) in ("e", "i", "pi") and key(letter) not in self.existing

    def is_special(self, letter: Node) -> bool:
        """Whether it is written as a known function, such as I_0(z), δ(x) or Γ(a)."""
        if not letter.bracket or letter.prefix or letter.accent or letter.mark or letter.dots:
            return False
        if self.function(letter) in self.defined_functions or stem(letter) in self.existing:
            return False
        if letter.text in BESSEL and letter.sub and not letter.bracket.parts[1:]:
            if letter.sub.parts[0].kind == "mark" or letter.sub.parts[1:]:
                return False
            labels = [part for part in letter.sub.walk() if part.kind in ("letter", "word")]
            orders = self.indices | USUALLY_INDICES | {"mu", "alpha", "a", "p", "q"}
            return not is_label(letter.sub) or all(key(label) in orders for label in labels)
        return letter.text in SPECIAL and not letter.sub

    def is_called(self, letter: Node) -> bool:
        """Whether its bracket holds arguments, or is a factor."""
        bracket, function = letter.bracket, self.function(letter)
        if not bracket:
            return False
        is_bare, is_sure = function in self.bare, self._is_surely_called(letter)
        unclear = letter.place.error(
            f"is {name(letter)} a function here, or a factor? For a factor, write \\cdot or * "
            f'before the bracket. For a function, add where="{name(letter)}(x)"'
        )
        if self.is_special(letter):
            if letter.text in BESSEL or not is_bare:
                return True
            raise letter.place.error(
                f"{letter.text} is used both as a letter and as a function: rename the letter, "
                r"or write \cdot or * before the bracket of a factor"
            )
        if is_sure:
            return True
        if self.is_constant(letter) and function not in self.calls:
            if plain_letter(bracket) and not (letter.sup or bracket.has_scripts):
                raise letter.place.error("this letter is a constant: use another for a function")
            return False
        if function in self.calls:
            takes_one = any(len(arguments) == 1 for arguments in self.calls[function])
            if takes_one and bracket.gap != SPACE and not _holds_itself(letter):
                return True
            if bracket.gap != SPACE or takes_one:
                raise unclear
        if bracket.gap != SPACE and not _holds_itself(letter) and self._may_be_called(letter):
            raise unclear
        return False

    def _may_be_called(self, letter: Node) -> bool:
        """Whether a(b + c) could be a call, though no text calls a for sure."""
        assert letter.bracket
        function, inside = self.function(letter), letter.bracket.parts[0]
        first = inside.parts[0].parts[0]
        is_usual = bool(letter.text in USUALLY_FUNCTIONS or letter.accent or letter.dots)
        is_ordinary = not (is_usual or letter.text.isupper())
        is_sign = letter.bracket.sup and inside.signs == ["-"] and first.kind == "number"
        if letter.prefix or is_sign:  # as in σ(−1)^n
            return False
        if function in self.varying or letter.dots or _is_printed_call(letter.bracket):
            return True
        if letter.bracket.gap == BLANK and (letter.text in OFTEN_FACTORS or is_ordinary):
            return any(node.prefix for node in inside.walk())  # as in x (t + dt)
        if function in self.bare | self.variables:
            return is_usual and first.kind == "letter" and first.text in ("x", "t", "s", "tau")
        if is_usual:
            return not (letter.sup and letter.text in OFTEN_FACTORS)
        if function in self.symbols or letter.sup or (first.kind == "number" and inside.parts[1:]):
            return False
        is_needless = not (inside.parts[1:] or letter.bracket.has_scripts)  # for a product
        return is_needless or letter.text.isupper() or len(self.brackets[function]) > 1

    def is_primed_name(self, letter: Node) -> bool:
        """Whether its primes belong to its name, as in t', or are derivatives."""
        if key(letter) in self.variables | self.existing:
            return True
        function = self.function(letter)
        if self.is_special(letter) or function in self.calls or function in self.varying:
            return False
        is_usual = letter.text in USUALLY_VARIABLES and letter.primes == 1
        if key(letter) in self.arguments or (is_usual and id(letter) not in self.sides):
            return True
        raise letter.place.error(
            f"is this prime a derivative? Then write its argument, as in {letter.text}'(x). "
            "If it is a name, use a subscript"
        )

    def stands_for_function(self, letter: Node) -> bool:
        """Whether a letter with no arguments is short for a function with its usual ones."""
        function = self.function(letter)
        if letter.dots:
            return function not in self.defined
        if function in self.variables or function in self.defined:
            return False
        return function in self.varying or (
            function in self.calls and function not in self.arguments
        )

    def usual_arguments(self, letter: Node) -> tuple[str, ...]:
        function = self.function(letter)
        calls = self.calls.get(function, set())
        lists = {tuple(map(str, each)) for each in calls if None not in each}
        is_varying = function in self.varying
        if is_varying and not lists:
            coordinates = sorted(
                self.coordinates - {function}, key=lambda c: (c in ("t", "tau"), c)
            )
            fitting = {  # as P(x, 0) fixes the order of x and t
                order
                for order in permutations(coordinates[:MOST_COORDINATES])
                if all(_fits(each, order) for each in calls)
            }
            lists = fitting if calls else {tuple(coordinates)}
        is_usual = letter.text in USUALLY_FUNCTIONS or letter.text.isupper() or letter.primes
        if len(lists) != 1 or not (is_varying or is_usual) or lists == {()}:
            raise letter.place.error(
                f"{name(letter)} is a function elsewhere: write its arguments here too, or "
                r"write \cdot or * there if it is a factor"
            )
        return lists.pop()

    def _differentiated(self, nodes: list[Node]) -> Iterator[Node]:
        """The P of ∂P/∂t, and of ∂(PH)/∂t or ∂ ln P/∂t, where nothing else can vary."""
        changing = self.variables | self.defined
        for row in (node.parts for node in nodes if node.kind == "term"):
            for index, operator in enumerate(row[:-1]):
                if operator.kind != "derivative":
                    continue
                operand = list(
                    takewhile(lambda n: n.kind not in ("measure", "over"), row[index + 1 :])
                )
                inside = [n for factor in operand for n in _outside_subscripts(factor)]
                single = operand[0].only("letter") or operand[0] if len(operand) == 1 else None
                is_whole = len(operand) == 1 or (
                    len(operand) == 2 and operand[0].kind == "function"
                )
                if single and single.kind == "letter" and not (single.bracket or single.sup):
                    yield single
                elif is_whole and not any(n.bracket or key(n) in changing for n in inside):
                    usual = (letter for letter in inside if letter.text in USUALLY_VARYING)
                    yield from (letter for letter in usual if key(letter) not in self.symbols)


def _outside_subscripts(node: Node) -> Iterator[Node]:
    if node.kind == "letter":
        yield node
    for part in (*node.parts, node.sup):
        if part:
            yield from _outside_subscripts(part)


def _letters_of_terms(node: Node) -> Iterator[Node]:
    """The N and M of 2N − M + 1."""
    total = node.parts[0] if node.kind == "group" else node
    for term in total.parts if total.kind == "sum" else []:
        *others, last = term.parts
        if last.kind == "letter" and all(factor.kind == "number" for factor in others):
            yield from [last] * (not last.bracket and not last.sup)


def _are_inconsistent(brackets: list[Node]) -> bool:
    """Whether P(x | y) and P(x, y), or P(n = 1) and P(m = 1), would pass for one another."""
    bars = {tuple(sign == "|" for sign in bracket.signs) for bracket in brackets}
    labels = {
        (position, entry.parts[0].text)
        for bracket in brackets
        for position, entry in enumerate(bracket.parts)
        if entry.parts and entry.parts[0].kind == "label"
    }
    return len(bars) > len(set(map(len, bars))) or len(labels) > len(dict(labels))


def _is_printed_call(bracket: Node) -> bool:
    """As SymPy prints one: P{(x + t)}."""
    return bracket.is_braced and bracket.gap == TIGHT and not bracket.has_scripts


def _fits(call: tuple[str | None, ...], usual: tuple[str, ...]) -> bool:
    pairs = zip(call, usual, strict=False)
    return len(call) == len(usual) and all(a == b or a not in usual for a, b in pairs)


def _letters(subscript: Node) -> list[Node]:
    return [f for entry in subscript.parts for f in entry.factors() if f.kind == "letter"]


def _has_sign_below(letter: Node) -> bool:
    return letter.sub is not None and letter.sub.parts[0].kind == "mark"


def _holds_itself(letter: Node) -> bool:
    """As in p(1 − p)."""
    assert letter.bracket
    inside = [node for node in letter.bracket.walk() if node.kind == "letter" and not node.bracket]
    return any(key(node) == key(letter) for node in inside)
