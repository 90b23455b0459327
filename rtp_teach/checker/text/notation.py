"""Find the notations that span several factors: dx/dt, the dx of an integral, Δt and P(x, t)."""

from dataclasses import replace

from .names import name
from .tree import BRACKETS, DEEPEST, SPACE, TIGHT, Node, as_group

MOST_FACTORS, MOST_OPERATORS = 300, DEEPEST  # in one term
NEED_NO_BRACES = ("letter", "accent", "constant", "differential", "function", "group", "fraction")


def arrange(node: Node) -> Node:
    """Rewrite the tree in place, from the outside in."""
    if node.kind == "term":
        if len(node.parts) > MOST_FACTORS:
            raise node.error(f"a term may have {MOST_FACTORS} factors")
        row = _with_measures(_with_derivatives([_letter(factor) for factor in node.parts]))
        if sum(f.kind in ("function", "big", "derivative", "at") for f in row) > MOST_OPERATORS:
            raise node.error(f"a term may hold {MOST_OPERATORS} functions and operators")
        node.parts = _with_letters_joined(row)
    for part in filter(None, (*node.parts, node.sub, node.sup, node.bracket)):
        arrange(part)
    if node.kind == "term":
        node.parts = _with_operators_applied(_with_evaluations(node.parts))
    return node


def _letter(node: Node) -> Node:
    """A letter with its accents and marks. Braces round a single factor are dropped."""
    is_braced = (node.kind, node.text) == ("group", "{}")
    holder = node.parts[0] if node.kind == "accent" else node if is_braced else None
    inner = holder and holder.only(*NEED_NO_BRACES)
    inner = inner and _letter(inner)
    if node.kind == "accent":
        if not inner or inner.kind != "letter" or inner.sup:
            raise node.error("an accent is read only on a single letter")
        if "dot" in node.text:
            inner = replace(inner, dots=inner.dots + len(node.text) - 2)
        elif (node.text, inner.text) != ("cal", "O"):
            inner = replace(inner, accents=(*inner.accents, node.text))
    if inner and not ((inner.sup or inner.bangs) and node.has_scripts):
        if inner.sub and node.sub:
            raise node.error("this letter has two subscripts")
        sub, sup = inner.sub or node.sub, inner.sup or node.sup
        primes, bangs = inner.primes + node.primes, inner.bangs + node.bangs
        node = replace(inner, sub=sub, sup=sup, primes=primes, bangs=bangs, gap=node.gap)
        node.is_braced = is_braced
    if node.kind == "letter" and node.sup:
        label = node.sup.only("word") or node.sup.parts[0]
        if label.kind in ("mark", "word"):
            node = replace(node, mark=label.text, sup=None)
    return node


def _is_d(node: Node) -> bool:
    is_bare = not (node.sub or node.primes or node.accents or node.dots or node.bangs)
    return is_bare and (node.kind == "differential" or (node.kind, node.text) == ("letter", "d"))


def _variables(row: list[Node]) -> list[Node]:
    """The x² and y of a row that begins with ∂x² ∂y."""
    found = []
    for d, variable in zip(row[::2], row[1::2], strict=False):
        if not _is_d(d) or variable.kind != "letter" or (d.sup and variable.sup):
            break
        found.append(replace(variable, sup=variable.sup or d.sup))
    return found


def _halves(node: Node) -> list[list[Node]]:
    """The factors above and below, if this is a fraction."""
    is_fraction = (node.kind, node.text) == ("fraction", "frac")
    return [list(map(_letter, half.factors())) for half in node.parts] if is_fraction else [[], []]


def _derivative(top: list[Node], variables: list[Node]) -> Node:
    """The operator, or its result in braces if the numerator holds what it acts on."""
    d, *body = top
    operator = Node("derivative", d.place, "fraction", variables, sup=d.sup, gap=d.gap)
    return as_group([operator, as_group(body)]) if body else operator


def _holds_arguments(node: Node, variables: list[Node]) -> bool:
    """As the bracket of ∂P/∂t (x, t), where each variable is an entry."""
    entries = {name(letter) for entry in node.parts if (letter := entry.plain_letter())}
    is_bracket = (node.kind, node.text) == ("group", "()") and not node.has_scripts
    return is_bracket and entries >= set(map(name, variables))


def _with_derivatives(row: list[Node]) -> list[Node]:
    done: list[Node] = []
    while row:
        node, *row = row
        top, bottom = _halves(node)
        if (variables := _variables(bottom)) and any(map(_is_d, top)):
            if 2 * len(variables) != len(bottom) or not _is_d(top[0]):
                raise node.error("if this is a derivative, take the other factors out")
            if node.primes or node.bangs or (node.has_scripts and not top[1:]):
                raise node.error("put the order within the fraction: d^2/dx^2")
            if len(top) == 2 and row and _holds_arguments(row[0], variables):
                top.append(row.pop(0))
            derivative = _derivative(top, variables)
            node = replace(derivative, sub=node.sub, sup=node.sup or derivative.sup)
        elif node.kind == "over" and (variables := _variables(row)):
            starts = [index for index, factor in enumerate(done) if _is_d(factor)]
            if starts and not any(f.kind in ("times", "over", "big") for f in done[starts[-1] :]):
                variables = variables if row[0].text == "partial" else variables[:1]
                node = _derivative(done[starts[-1] :], variables)
                done, row = done[: starts[-1]], row[2 * len(variables) :]
        elif node.kind == "differential" and node.sub:
            variables = [_letter(factor) for factor in node.sub.factors()]
            if not variables or any(v.kind != "letter" for v in variables):
                raise node.error(r"write \partial_x or \partial_x^2")
            if node.sup and len(variables) == 1:
                variables = [replace(variables[0], sup=node.sup)]
            node = Node("derivative", node.place, parts=variables, sup=node.sup, gap=node.gap)
        done.append(node)
    return done


def _measure(row: list[Node]) -> Node | None:
    """The dx with which the row begins."""
    if not row[1:] or not _is_d(d := row[0]) or d.text == "partial" or row[1].kind != "letter":
        return None
    if d.sup or row[1].sup or row[1].bangs or row[1].dots:
        raise d.error(r"write one \int and one dx for each variable")
    return Node("measure", d.place, parts=[row[1]], gap=d.gap)


def _with_measures(row: list[Node]) -> list[Node]:
    done: list[Node] = []
    waiting = 0  # integrals that have no dx yet
    while row:
        node, *row = row
        waiting += (node.kind, node.text) == ("big", "int")
        top = _halves(node)[0] if waiting and not node.has_scripts else []
        within = [(i, measure) for i in range(len(top)) if (measure := _measure(top[i:]))]
        if any(f.kind == "measure" or waiting for f in done) and (dx := _measure([node, *row[:1]])):
            if not waiting:
                raise node.error(r"this differential has no \int of its own")
            done, row, waiting = [*done, dx], row[1:], waiting - 1
        elif within:
            index, dx = within[0]
            others = top[:index] + top[index + 2 :]
            node.parts[0] = as_group(others or [Node("number", dx.place, "1")])
            done += [dx, node] if done[-1].text == "int" else [node, dx]
            waiting -= 1
        else:
            done.append(node)
    return done


def _with_letters_joined(row: list[Node]) -> list[Node]:
    """dt, Δt and δt are single letters, and a letter keeps the bracket that follows it."""
    done = row[:1]
    for node in row[1:]:
        last = done[-1]
        is_free = not (last.bracket or last.bangs)
        is_bare = is_free and not (last.has_scripts or last.prefix or last.accents or last.mark)
        is_d = last.text == "d" and (last.kind == "differential" or node.gap == TIGHT)
        is_increment = is_d or (last.text in ("Delta", "delta") and node.gap != SPACE)
        is_variable = node.kind == "letter" and (node.sub or node.text not in ("e", "i", "pi"))
        if is_bare and is_increment and is_variable and not last.dots:
            done[-1] = replace(node, prefix=last.text, place=last.place, gap=last.gap)
        elif is_free and last.kind == "letter" and node.kind == "group" and node.text in BRACKETS:
            last.bracket = node
            for entry in node.parts:
                if entry.signs == ["="] and (label := entry.parts[0].only("letter", "accent")):
                    entry.parts[0] = Node("label", label.place, name(_letter(label)))
        else:
            done.append(node)
    return done


def _with_evaluations(row: list[Node]) -> list[Node]:
    r"""The bar of F|_{x=0} reaches back to its \left., or else to a derivative."""
    done: list[Node] = []
    for node in row:
        if node.kind == "at":
            starts = [i for i, factor in enumerate(done) if factor.kind == "derivative"]
            if done and (done[-1].text == "{}" or done[-1].is_braced or not done[1:]):
                starts = [len(done) - 1]
            if not starts or starts[-1] - starts[0] >= len(starts):
                raise node.error(r"how far back does this bar reach? Write \left. F \right|_{x=0}")
            node.parts, done = [as_group(done[starts[0] :])], done[: starts[0]]
        done.append(node)
    return done


def _with_operators_applied(row: list[Node]) -> list[Node]:
    """(∂t + v ∂x) P becomes (∂t P + v ∂x P)."""
    for index, node in reversed(list(enumerate(row[:-1]))):
        group, operand = node.bracket or node, row[index + 1 :]
        is_sum = group.kind == "group" and [part.kind for part in group.parts] == ["sum"]
        if not is_sum or all(term.parts[-1].kind != "derivative" for term in group.parts[0].parts):
            continue
        if group.has_scripts or sum(1 for f in operand for _ in f.walk()) > 1000:
            raise group.error("write out what this operator does")
        for term in group.parts[0].parts:
            term.parts += [replace(operand[0], gap=SPACE), *operand[1:]]
        row = [*row[:index], *[replace(node, bracket=None)] * (group is not node), group]
    return row
