"""Other ways to write a shader, which compute the same. Each takes its text and a `Random`.

One that finds nothing to change gives the text back as it is.
"""

import re
from itertools import count

from bodies import module_of

from harness.glsl.edits import Edit, edit_text
from harness.glsl.types import UNKNOWN

_UNIFORMS = re.compile(r"^uniform (mat[34]|vec[234]|float) (\w+(?:, \w+)*);", re.MULTILINE)


def minus_as_plus(text, random):
    module = module_of(text)
    edits = [
        Edit(module.span(node), "({}) + -({})".format(*map(module.text, node.operands)))
        for _, nodes in _sites(module)
        for node in _outermost(n for n in nodes if (n.kind, n.text) == ("binary", "-"))
    ]
    return edit_text(text, edits)


def swizzle_as_constructor(text, random):
    module, edits = module_of(text), []
    for _, nodes in _sites(module):
        members = (node for node in nodes if node.kind == "member" and len(node.text) > 1)
        for node in _outermost(n for n in members if _type(module, n.operands[0]).is_vector):
            parts = ", ".join(f"{module.text(node.operands[0])}.{letter}" for letter in node.text)
            edits.append(Edit(module.span(node), f"{_type(module, node)}({parts})"))
    return edit_text(text, edits)


def temporary(text, random):
    return _hoisted(text, random, "", "{type} t{n} = {code}; ", "t{n}")


def local_struct(text, random):
    struct = "struct Box{n} {{ {type} held; }};\n"
    return _hoisted(text, random, struct, "Box{n} b{n} = Box{n}({code}); ", "b{n}.held")


def function(text, random):
    """One operation of each statement moves into a function of its own."""
    module, edits, numbers = module_of(text), [], count()
    for _, nodes in _sites(module):
        operations = [n for n in nodes if n.kind == "binary" and n.text in ("*", "+", "-", "/")]
        operations = [n for n in operations if all(_type(module, o).base for o in n.operands)]
        if operations:
            node, name = random.choice(operations), f"f{next(numbers)}"
            result, a, b = (_type(module, each) for each in (node, *node.operands))
            definition = f"{result} {name}({a} x0, {b} x1) {{ return x0 {node.text} x1; }}\n"
            edits.append(Edit(_start(module, module.functions[0]), definition))
            call = f"{name}({', '.join(map(module.text, node.operands))})"
            edits.append(Edit(module.span(node), call))
    return edit_text(text, edits)


def struct_of_uniforms(text, random):
    uniforms = _loose_uniforms(text, "")
    members = " ".join(f"{kind} {name};" for name, kind in uniforms.items())
    declaration = f"struct Given {{ {members} }}; uniform Given given;"
    renamed = _renamed(text, {name: f"given.{name}" for name in uniforms})
    return _redeclared(renamed, "", declaration) if uniforms else text


def uniform_array(text, random):
    """The matrices arrive in an array, and macros give its elements their names."""
    names = list(_loose_uniforms(text, "mat4"))
    macros = "".join(f"\n#define {name} matrices[{index}]" for index, name in enumerate(names))
    declaration = f"uniform mat4 matrices[{len(names)}];{macros}\n"
    # An element that nothing reads has no name, so nothing shows that it was forgotten.
    are_all_read = module_of(text).used_inputs.keys() >= set(names)
    return _redeclared(text, "mat4", declaration) if names[1:] and are_all_read else text


def local_array(text, random):
    """The matrices that main() uses are first copied into an array."""
    module = module_of(text)
    [*others, main] = module.functions
    used = {token.text for token in module.tokens[main.first :]}
    names = [name for name in _loose_uniforms(text, "mat4") if name in used]
    if others or len(names) < 2:
        return text
    random.shuffle(names)
    renamed = _renamed(text, {name: f"held[{index}]" for index, name in enumerate(names)})
    copies = "".join(f" held[{index}] = {name};" for index, name in enumerate(names))
    return re.sub(r"void main\(\)\s*\{", rf"\g<0> mat4 held[{len(names)}];{copies}", renamed)


RESPELLINGS = [
    minus_as_plus,
    swizzle_as_constructor,
    temporary,
    function,
    local_struct,
    struct_of_uniforms,
    uniform_array,
    local_array,
]


def _sites(module):
    """Each plain statement, with those of its expressions that other text can stand for."""
    for each in module.functions:
        for block in (statement for statement in each.body.walk() if statement.kind == "block"):
            for statement in block.body:
                if root := _value_of(module, statement):
                    nodes = (n for n in root.walk() if _type(module, n).base and module.span(n))
                    yield statement, [n for n in nodes if not _type(module, n).dimensions]


def _value_of(module, statement):
    """What a statement assigns or returns, unless it is a constant or a part may go unevaluated."""
    if len(statement.roots) != 1 or len(statement.declarations) > 1 or not module.span(statement):
        return None
    [root] = statement.roots
    words = {token.text for token in module.tokens[statement.first : statement.last + 1]}
    if words & {"const", "?", "&&", "||", "++", "--"}:
        return None
    if statement.kind == "expression" and root.kind == "assignment":
        return root.operands[1]
    return root if statement.kind in ("declare", "return") else None


def _hoisted(text, random, above, before, instead):
    """One part of each statement is computed before it. The last three are templates."""
    module, edits = module_of(text), []
    for number, (statement, nodes) in enumerate(_sites(module)):
        if nodes := [node for node in nodes if node.kind != "literal"]:
            node = random.choice(nodes)
            words = {"n": number, "type": _type(module, node), "code": module.text(node)}
            edits.append(Edit(_start(module, module.functions[0]), above.format(**words)))
            edits.append(Edit(_start(module, statement), before.format(**words)))
            edits.append(Edit(module.span(node), instead.format(**words)))
    return edit_text(text, edits)


def _type(module, node):
    values = module.flow.values.get(node)
    return values[0].type if values else UNKNOWN


def _outermost(nodes):
    end = -1
    for node in nodes:
        if node.first > end:
            end = node.last
            yield node


def _start(module, node):
    span = module.origin(node)
    return span._replace(end_line=span.line, end_column=span.column)


def _loose_uniforms(text, prefix):
    """The type of each, by name. None if there is a spec, which may name them."""
    found = [] if "/* harness" in text else _UNIFORMS.findall(text)
    return {n: kind for kind, names in found if kind.startswith(prefix) for n in names.split(", ")}


def _renamed(text, names):
    """With each use of a global in a function replaced."""
    module = module_of(text)
    edits = [
        Edit(module.span(node), names[node.text])
        for each in module.functions
        for statement in each.body.walk()
        for root in statement.roots
        for node in root.walk()
        if node.kind == "name" and node.text in names.keys() - {p.name for p in each.parameters}
    ]
    return edit_text(text, edits)


def _redeclared(text, prefix, declaration):
    """With one declaration in place of those of the loose uniforms whose type has the prefix."""
    new = iter([declaration])
    return _UNIFORMS.sub(lambda old: next(new, "") if old[1].startswith(prefix) else old[0], text)
