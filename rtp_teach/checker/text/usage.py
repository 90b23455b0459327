"""Tell from all the texts together which letters are functions, and which subscripts indices."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise, takewhile

from .letters import Letters
from .names import family, is_label, key, name, stem
from .tree import BLANK, SPACE, TIGHT, Node

# What these letters usually are. That decides between reading and refusing, not between readings.
NEARLY_ALWAYS_FUNCTIONS = {*"fGPQ", "phi", "varphi", "psi", "Phi", "Psi"}
USUALLY_VARYING = {*NEARLY_ALWAYS_FUNCTIONS, *"ghpuwEFHSUVW", "rho", "eta", "xi", "chi", "zeta"}
USUALLY_VARYING |= {"Lambda"}
USUALLY_FUNCTIONS = {*USUALLY_VARYING, "x", "y", "sigma"}
USUALLY_INDICES = {*"jklmnN", "sigma", "nu", "ell"}
USUALLY_VARIABLES = {*"kstxz", "tau", "sigma", "omega", "theta"}


def bound_letter(operator: Node) -> Node | None:
    """The n of a sum from n = 0, the x of a limit as x → 0, or of a bar with x = 0."""
    below = operator.sub.parts[0] if operator.sub else None
    return below.parts[0].only("letter") if below and below.kind == "relation" else None


class Usage:
    """How each letter is used. `defined` are the left sides of the definitions."""

    def __init__(self, trees: list[Node], defined: list[Node], known: Letters) -> None:
        self.symbols = {*known.course, *known.shared}
        self.existing = self.symbols | set(known.functions)
        nodes = [node for tree in trees for node in tree.walk()]
        below = {n for node in nodes if node.kind == "letter" and node.sub for n in node.sub.walk()}
        letters = [node for node in nodes if node.kind == "letter" and node not in below]
        self.sides = {s.only("letter") for tree in trees if tree.signs for s in tree.parts}
        self.examples = {key(letter): letter for letter in letters}
        pairs = (pair for node in nodes for pair in pairwise(node.parts))
        angles = [n for a, b in pairs if a.text in ("sin", "cos") for n in b.letters() if n.bracket]
        self.has_angle = any(n.text == "theta" and (n.dots or n in angles) for n in letters)
        self._find_variables(nodes)
        self._find_indices(letters)
        self.bare = {self.function(n) for n in letters if not n.bracket or _holds_itself(n)}
        self.defined = known.defined | {key(letter) for letter in defined if not letter.bracket}
        self.defined_functions = set(map(self.function, filter(self._is_surely_called, defined)))
        # The arguments of each call, with None for one that is no letter.
        self.calls = defaultdict(set, {f: set(lists) for f, lists in known.calls.items()})
        self.brackets: dict[str, list[Node]] = defaultdict(list)
        for letter, bracket in ((n, n.bracket) for n in letters if n.bracket):
            self.brackets[self.function(letter)].append(bracket)
            if self._is_surely_called(letter):
                entries = map(Node.plain_letter, bracket.parts)
                self.calls[self.function(letter)].add(tuple(key(e) if e else None for e in entries))
        self.arguments = {a for lists in self.calls.values() for each in lists for a in each}
        varying = [*self._differentiated(nodes), *(n for n in letters if n.dots and not n.bracket)]
        signed = [n for n in letters if n.sub and n.sub.parts[0].kind == "mark"]  # P_+ and P_-
        families = {family(letter) for letter in varying if letter in signed}
        varying += [letter for letter in signed if family(letter) in families]
        self.varying = set(map(self.function, varying)) - self.defined
        self.coordinates |= {"t" for letter in letters if letter.dots}

    def _find_variables(self, nodes: list[Node]) -> None:
        self.integrated = {key(n.parts[0]) for n in nodes if n.kind == "measure"}
        self.coordinates = {key(part) for n in nodes if n.kind == "derivative" for part in n.parts}
        bound = {n: key(v) for n in nodes if n.kind in ("big", "at") and (v := bound_letter(n))}
        self.variables = self.integrated | self.coordinates | set(bound.values())
        sums = [node for node in bound if node.text in ("sum", "prod")]
        self.summed = {bound[node] for node in sums}
        ends = [end for n in sums if n.sub for end in (*n.sub.parts[0].parts[1:], n.sup) if end]
        self.counts = {key(n): n.text for end in ends for n in _letters_of_terms(end)}

    def _find_indices(self, letters: list[Node]) -> None:
        """A subscript is an index if it varies, as in a_{n+1}, or in a_n beside an n."""
        below = {n: n.sub for n in letters if n.sub and stem(n) not in self.existing}
        self.labels = {key(n) for sub in below.values() for n in sub.letters()}
        self.indices = self.summed | {key(n) for n in letters if n.text in USUALLY_INDICES}
        self.indices |= {key(n) for s in below.values() if not is_label(s) for n in s.letters()}
        self.indices |= {"i" for letter in letters if key(letter) == "i" and letter.bangs}
        self.indexed = {family(letter) for letter, sub in below.items() if self._is_index(sub)}

    def _is_index(self, subscript: Node) -> bool:
        letters = set(map(key, subscript.letters()))
        return not is_label(subscript) or bool(letters and letters <= self.indices)

    def is_indexed(self, letter: Node) -> bool:
        below = letter.sub
        if not below or family(letter) not in self.indexed or stem(letter) in self.existing:
            return False
        is_word = any(part.kind in ("letter", "word") or part.text == "*" for part in below.walk())
        return self._is_index(below) or not is_word

    def function(self, letter: Node) -> str:
        """The name that it has if it is a function. All the a_n share the name a_."""
        if letter.primes and key(letter) in self.variables | self.existing:
            return key(letter)
        return family(letter) if self.is_indexed(letter) else stem(letter)

    def is_constant(self, letter: Node) -> bool:
        return key(letter) in ("e", "i", "pi") and key(letter) not in self.existing

    def is_special(self, letter: Node) -> bool:
        """Whether it is written as a known function, such as I_0(z), δ(x) or Γ(a)."""
        if not letter.bracket or letter.prefix or letter.accents or letter.mark or letter.dots:
            return False
        if self.function(letter) in self.defined_functions or stem(letter) in self.existing:
            return False
        entries, inside = letter.bracket.parts, {n.text for n in letter.bracket.letters()}
        if below := letter.sub:
            labels = {key(part) for part in below.walk() if part.kind in ("letter", "word")}
            orders = self.indices | USUALLY_INDICES | {"mu", "alpha", "a", "p", "q"}
            is_order = not is_label(below) or labels <= orders
            is_single = not (entries[1:] or below.parts[1:] or below.parts[0].kind == "mark")
            return letter.text in ("I", "J", "K", "Y") and is_order and is_single
        if letter.text == "B":
            return len(entries) == 2 and not inside & {*"xyzrt"}
        if letter.text == "zeta":
            return not inside and all(n.text != "0" for n in letter.bracket.walk())
        is_step = letter.text == "theta" and not self.has_angle
        return is_step or letter.text in ("delta", "Gamma", "Theta", "O")

    def _is_surely_called(self, letter: Node) -> bool:
        """Nobody puts brackets round a single letter or number to multiply by it."""
        if not (bracket := letter.bracket) or (self.is_constant(letter) and not bracket.parts[1:]):
            return False
        first = bracket.parts[0]
        is_lone = first.plain_letter() or ((number := first.only("number")) and not number.sup)
        is_primed = letter.primes and letter.text not in USUALLY_VARIABLES
        is_derivative = is_primed and key(letter) not in self.variables | self.existing
        if bracket.parts[1:] or first.kind != "sum" or is_lone or is_derivative:
            return True
        if bracket.gap != TIGHT or bracket.has_scripts:
            return False
        if bracket.is_braced:  # as SymPy prints a call: P{(x + t)}
            return letter.text in USUALLY_FUNCTIONS
        is_wave = {"x", "t"} <= set(map(key, bracket.letters()))  # as g(x + ct)
        usual = USUALLY_VARYING if letter.accents or is_wave else NEARLY_ALWAYS_FUNCTIONS
        is_point = not first.parts[1:] or first.parts[0].parts[-1].text in {*USUALLY_VARIABLES, "y"}
        is_symbol = self.function(letter) in self.bare | self.symbols
        return letter.text in usual and is_point and not is_symbol

    def is_called(self, letter: Node, bracket: Node) -> bool:
        """Whether its bracket holds arguments, or is a factor."""
        function = self.function(letter)
        if self.is_special(letter) and not letter.sub and function in self.bare:
            raise letter.error(
                f"{letter.text} is used both as a letter and as a function: rename the letter, "
                r"or write \cdot or * before the bracket of a factor"
            )
        if self.is_special(letter) or self._is_surely_called(letter):
            return True
        is_factor = bracket.gap == SPACE or _holds_itself(letter)
        if function in self.calls:
            takes_one = any(len(arguments) == 1 for arguments in self.calls[function])
            if takes_one and not is_factor:
                return True
            is_unclear = takes_one or bracket.gap != SPACE
        elif self.is_constant(letter):
            is_unclear = bool(bracket.plain_letter()) and not (letter.sup or bracket.has_scripts)
        else:
            is_unclear = not (is_factor or letter.prefix) and self._may_be_called(letter, bracket)
        if is_unclear:
            raise letter.error(
                f"is {name(letter)} a function here, or a factor? For a factor, write \\cdot or * "
                f'before the bracket. For a function, add where="{name(letter)}(x)"'
            )
        return False

    def _may_be_called(self, letter: Node, bracket: Node) -> bool:
        """Whether a(b + c) could be a call, though no text calls a for sure."""
        function, inside = self.function(letter), bracket.parts[0]
        first, is_often_factor = inside.parts[0].parts[0], letter.text in ("x", "y", "sigma")
        is_usual = bool(letter.text in USUALLY_FUNCTIONS or letter.accents or letter.dots)
        if bracket.sup and inside.signs == ["-"] and first.kind == "number":  # as in σ(−1)^n
            return False
        is_printed_call = bracket.is_braced and bracket.gap == TIGHT and not bracket.has_scripts
        if function in self.varying or letter.dots or is_printed_call:
            return True
        if bracket.gap == BLANK and (is_often_factor or not (is_usual or letter.text.isupper())):
            return any(node.prefix for node in inside.walk())  # as in x (t + dt)
        if function in self.bare | self.variables:
            return is_usual and first.kind == "letter" and first.text in ("x", "t", "s", "tau")
        if is_usual:
            return not (letter.sup and is_often_factor)
        if function in self.symbols or letter.sup or (first.kind == "number" and inside.parts[1:]):
            return False
        is_needless = not (inside.parts[1:] or bracket.has_scripts)  # for a product
        return is_needless or letter.text.isupper() or len(self.brackets[function]) > 1

    def stands_for_function(self, letter: Node) -> bool:
        """Whether a letter with no arguments is short for a function, or for its derivative."""
        function = self.function(letter)
        is_variable = key(letter) in self.variables or (letter.primes and function == key(letter))
        if letter.dots or is_variable:
            return bool(letter.dots)
        if not letter.primes:
            is_called = function in self.calls and function not in self.arguments | self.defined
            return function not in self.variables and (function in self.varying or is_called)
        if function in self.calls or function in self.varying:
            return True
        is_usual = letter.text in USUALLY_VARIABLES and letter.primes == 1  # as t'
        if key(letter) in self.arguments or (is_usual and letter not in self.sides):
            return False
        raise letter.error(f"is this prime a derivative? Write {letter.text}'(x), or a subscript")

    def usual_arguments(self, letter: Node) -> tuple[str, ...]:
        """Those with which it is called elsewhere, or else the variables of the derivatives."""
        function = self.function(letter)
        calls, is_varying = self.calls.get(function, set()), function in self.varying
        lists = {tuple(map(str, each)) for each in calls if None not in each}
        if is_varying and not lists:
            order = sorted(self.coordinates - {function}, key=lambda c: (c in ("t", "tau"), c))
            orders = [order, order[::-1]] if calls else [order]
            lists = {tuple(each) for each in orders if each and all(_fits(c, each) for c in calls)}
        is_usual = letter.text in USUALLY_FUNCTIONS or letter.text.isupper() or letter.primes
        if len(lists) != 1 or not (is_varying or is_usual):
            raise letter.error(
                f"{name(letter)} is a function elsewhere: write its arguments here too, or "
                r"write \cdot or * there if it is a factor"
            )
        return lists.pop()

    def _differentiated(self, nodes: list[Node]) -> Iterator[Node]:
        """The P of ∂P/∂t, and of ∂(PH)/∂t or ∂ ln P/∂t, where nothing else can vary."""
        rows = [node.parts for node in nodes if node.kind == "term"]
        for row in (r[i + 1 :] for r in rows for i in range(len(r)) if r[i].kind == "derivative"):
            operand = list(takewhile(lambda n: n.kind not in ("measure", "over"), row))
            if not operand or operand[1 + (operand[0].kind == "function") :]:
                continue
            inside, single = list(_outside_subscripts(operand[-1])), operand[0].plain_letter()
            if not operand[1:] and (single or inside == operand) and not inside[0].bracket:
                yield from [letter for letter in inside if not letter.sup]
            if not any(n.bracket or key(n) in self.variables | self.defined for n in inside):
                usual = [n for n in inside if n.text in USUALLY_VARYING or n.text == "Z"]
                yield from (letter for letter in usual if key(letter) not in self.symbols)


def _outside_subscripts(node: Node) -> Iterator[Node]:
    yield from [node] * (node.kind == "letter")
    for part in filter(None, (*node.parts, node.sup)):
        yield from _outside_subscripts(part)


def _letters_of_terms(node: Node) -> Iterator[Node]:
    """The N and M of 2N − M + 1."""
    total = node.parts[0] if node.kind == "group" else node
    for *others, last in (term.parts for term in total.parts if total.kind == "sum"):
        if last.kind == "letter" and all(factor.kind == "number" for factor in others):
            yield from [last] * (not last.bracket and not last.sup)


def _fits(call: tuple[str | None, ...], usual: list[str]) -> bool:
    """As P(x, 0) fits (x, t), and not (t, x)."""
    pairs = zip(call, usual, strict=False)
    return len(call) == len(usual) and all(a == b or a not in usual for a, b in pairs)


def _holds_itself(letter: Node) -> bool:
    """As in p(1 − p)."""
    inside = letter.bracket.letters() if letter.bracket else []
    return any(key(node) == key(letter) and not node.bracket for node in inside)
