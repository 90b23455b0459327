"""Find the notations that span several factors: dx/dt, the dx of an integral, Δt and P(x, t)."""

from dataclasses import replace

from .grammar import Node
from .names import name
from .tokens import DEEPEST, SPACE, TIGHT

BRACKETS = ("()", "[]", r"\{\}")
MOST_FACTORS, MOST_OPERATORS = 300, DEEPEST  # in one term


def arrange(node: Node) -> Node:
    """Rewrite the tree in place, from the outside in."""
    if node.kind == "term":
        if len(node.parts) > MOST_FACTORS:
            raise node.place.error(f"a term may have {MOST_FACTORS} factors")
        row = [_letter(factor) for factor in node.parts]
        row = _with_measures(_with_derivatives(row))
        if sum(f.kind in ("function", "big", "derivative") for f in row) > MOST_OPERATORS:
            raise node.place.error(f"a term may hold {MOST_OPERATORS} functions and operators")
        node.parts = _with_brackets(_with_increments(row))
    for part in (*node.parts, node.sub, node.sup, node.bracket):
        if part:
            arrange(part)
    if node.kind == "term":
        node.parts = _with_operators_applied(node.parts)
    return node


def as_group(factors: list[Node], brackets: str = "()") -> Node:
    place = factors[0].place
    total = Node("sum", place, "", [Node("term", place, "", factors)], [""])
    return Node("group", place, brackets, [total], gap=factors[0].gap)


def _letter(node: Node) -> Node:
    """A letter with its accents and marks. Braces round a single factor are dropped."""
    inner = None
    if node.kind == "accent":
        inner = node.parts[0].only("letter", "accent", "group")
        inner = inner and _letter(inner)
        if (
            not inner
            or inner.kind != "letter"
            or inner.sup
            or (inner.accent and "dot" not in node.text)
        ):
            raise node.place.error("an accent is read only on a single letter")
        if "dot" in node.text:
            inner.dots += len(node.text) - 2
        elif (node.text, inner.text) != ("cal", "O"):
            inner.accent = node.text
    elif node.kind == "group" and node.text == "{}" and not node.is_evaluated:
        inner = node.only(
            "letter", "accent", "constant", "differential", "function", "group", "fraction"
        )
        inner = inner and _letter(inner)
        if inner and (inner.sup or inner.bangs) and node.has_scripts:
            inner = None
    if inner:
        if (inner.sub and node.sub) or (inner.sup and node.sup):
            raise node.place.error("this letter has two subscripts or two superscripts")
        node = replace(
            inner,
            sub=inner.sub or node.sub,
            sup=inner.sup or node.sup,
            primes=inner.primes + node.primes,
            bangs=inner.bangs + node.bangs,
            is_evaluated=inner.is_evaluated or node.is_evaluated,
            gap=node.gap,
            is_braced=True,
        )
    if node.kind == "letter" and node.sup:
        label = node.sup.only("word") or node.sup.parts[0]
        if label.kind in ("mark", "word"):
            node.mark, node.sup = label.text, None
    return node


def _is_d(node: Node) -> bool:
    is_bare = not (node.sub or node.primes or node.accent or node.dots or node.bangs)
    return is_bare and (node.kind == "differential" or (node.kind, node.text) == ("letter", "d"))


def _variables(row: list[Node]) -> list[Node]:
    """The x² and y of a row that begins with ∂x² ∂y."""
    found = []
    for d, variable in zip(row[::2], map(_letter, row[1::2]), strict=False):
        if not _is_d(_letter(d)) or variable.kind != "letter" or (d.sup and variable.sup):
            break
        found.append(replace(variable, sup=variable.sup or d.sup))
    return found


def _derivative(top: list[Node], variables: list[Node]) -> Node:
    """The operator, or its result in braces if the numerator holds what it acts on."""
    d, *body = top
    operator = Node("derivative", d.place, parts=variables, sup=_letter(d).sup, gap=d.gap)
    operator.text = "fraction"
    return as_group([operator, as_group(body, "{}")], "{}") if body else operator


def _holds_arguments(node: Node, variables: list[Node]) -> bool:
    """As the bracket of ∂P/∂t (x, t), where each variable is an entry."""
    if (node.kind, node.text) != ("group", "()") or node.has_scripts:
        return False
    entries = [
        letter for entry in node.parts if (letter := entry.only("letter")) and not letter.sup
    ]
    return {name(variable) for variable in variables} <= {name(letter) for letter in entries}


def _with_derivatives(row: list[Node]) -> list[Node]:
    done: list[Node] = []
    while row:
        node, *row = row
        if node.kind == "fraction" and node.text == "frac":
            top, bottom = (part.factors() for part in node.parts)
            variables = _variables(bottom)
            if top and _is_d(_letter(top[0])) and variables:
                if 2 * len(variables) != len(bottom):
                    raise node.place.error("if this is a derivative, take the other factors out")
                if len(top) == 2 and row and _holds_arguments(row[0], variables):
                    top, row = [*top, row[0]], row[1:]
                derivative = _derivative(top, variables)
                if derivative.kind == "group":
                    derivative.sub, derivative.sup = node.sub, node.sup
                    derivative.is_evaluated = node.is_evaluated
                if node.primes or node.bangs or (node.has_scripts and derivative.kind != "group"):
                    raise node.place.error("put the order within the fraction: d^2/dx^2")
                node = derivative
            elif variables and any(_is_d(_letter(factor)) for factor in top):
                raise node.place.error("if this is a derivative, take the other factors out")
        elif node.kind == "over" and (variables := _variables(row)):
            starts = [index for index, factor in enumerate(done) if _is_d(factor)]
            if starts and not any(f.kind in ("times", "over", "big") for f in done[starts[-1] :]):
                variables = variables if row[0].text == "partial" else variables[:1]
                node = _derivative(done[starts[-1] :], variables)
                done, row = done[: starts[-1]], row[2 * len(variables) :]
        elif node.kind == "differential" and node.sub:
            variables = [_letter(factor) for factor in node.sub.factors()]
            if not variables or any(v.kind != "letter" for v in variables):
                raise node.place.error(r"write \partial_x or \partial_x^2")
            if node.sup and len(variables) == 1:
                variables = [replace(variables[0], sup=node.sup)]
            node = Node("derivative", node.place, parts=variables, sup=node.sup, gap=node.gap)
        done.append(node)
    return done


def _measure(row: list[Node], index: int) -> Node | None:
    if index + 1 >= len(row) or not _is_d(d := _letter(row[index])) or d.text == "partial":
        return None
    variable = _letter(row[index + 1])
    if variable.kind == "group" and d.kind == "differential":  # \dd{x}
        variable = variable.only("letter") or variable
    if variable.kind != "letter":
        return None
    if d.sup or variable.sup or variable.bangs or variable.dots:
        raise d.place.error(r"write one \int and one dx for each variable")
    return Node("measure", d.place, parts=[variable], gap=d.gap)


def _with_measures(row: list[Node]) -> list[Node]:
    done: list[Node] = []
    row, waiting, index = list(row), 0, 0
    while index < len(row):
        node = row[index]
        waiting += node.text == "int" and node.kind == "big"
        top = node.parts[0].factors() if (node.kind, node.text) == ("fraction", "frac") else []
        within = [i for i in range(len(top)) if waiting and _measure(top, i)]
        if waiting and (measure := _measure(row, index)):
            done.append(measure)
            waiting, index = waiting - 1, index + 1
        elif within and not node.has_scripts and (measure := _measure(top, within[0])):
            del top[within[0] : within[0] + 2]
            top += [] if top else [Node("number", node.place, "1")]
            done += [measure, node] if done[-1].text == "int" else [node, measure]
            waiting -= 1
        elif any(f.kind == "measure" for f in done) and _measure(row, index):
            raise node.place.error(r"this differential has no \int of its own")
        else:
            done.append(node)
        index += 1
    return done


def _with_increments(row: list[Node]) -> list[Node]:
    """dt, Δt and δt are single letters."""
    done: list[Node] = []
    for node in row:
        last = done[-1] if done else None
        if last and node.kind == "letter" and not (last.has_scripts or last.prefix or last.accent):
            is_d = last.text == "d" and (last.kind == "differential" or node.gap == TIGHT)
            is_delta = last.text in ("Delta", "delta") and node.gap != SPACE
            is_constant = node.text in ("e", "i", "pi") and not node.sub
            if (is_d or is_delta) and not (last.mark or last.dots or is_constant):
                node = replace(node, prefix=last.text, place=last.place, gap=last.gap)
                done.pop()
        done.append(node)
    return done


def _with_brackets(row: list[Node]) -> list[Node]:
    done: list[Node] = []
    for node in row:
        last = done[-1] if done else None
        follows_letter = last and last.kind == "letter" and not (last.bracket or last.bangs)
        if last and follows_letter and node.kind == "group" and node.text in BRACKETS:
            last.bracket = node
            for entry in node.parts:
                if entry.signs == ["="] and (label := entry.parts[0].only("letter", "accent")):
                    entry.parts[0] = Node("label", label.place, name(_letter(label)))
        else:
            done.append(node)
    return done


def _is_operator(node: Node | None) -> bool:
    if node is None or node.kind != "group" or node.parts[0].kind != "sum" or node.parts[1:]:
        return False
    return any(term.parts[-1].kind == "derivative" for term in node.parts[0].parts)


def _with_operators_applied(row: list[Node]) -> list[Node]:
    """(∂t + v ∂x) P becomes (∂t P + v ∂x P)."""
    for index, node in reversed(list(enumerate(row[:-1]))):
        group = node.bracket or node
        if not _is_operator(group):
            continue
        operand = row[index + 1 :]
        if group.has_scripts or sum(1 for f in operand for _ in f.walk()) > 1000:
            raise group.place.error("write out what this operator does")
        for term in group.parts[0].parts:
            term.parts += [replace(operand[0], gap=SPACE), *operand[1:]]
        row = [*row[:index], *[replace(node, bracket=None)] * (group is not node), group]
    return row
