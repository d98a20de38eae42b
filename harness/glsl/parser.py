"""tree-sitter's parse of the skeleton, turned into the syntax tree."""

import ctypes
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache

import tree_sitter_glsl
from tree_sitter import Language, Node, Parser

from .skeleton import CELL, PRECISIONS, Prefix, Skeleton
from .syntax import Declaration, Expression, Function, Statement, Tree
from .tokens import Token
from .types import Type

_CAPSULE_NAME = b"tree_sitter.Language"
# For each node of the grammar: the kind of expression, and the child that holds its text.
_OPERATIONS = {
    "binary_expression": ("binary", 1),
    "comma_expression": ("binary", 1),
    "assignment_expression": ("assignment", 1),
    "unary_expression": ("unary", 0),
    "conditional_expression": ("ternary", None),
    "subscript_expression": ("index", None),
    "parenthesized_expression": ("group", None),
    "initializer_list": ("array", None),
}


@cache
def _parser() -> Parser:
    # The grammar gives a bare address, which tree-sitter deprecates in favour of a capsule.
    language = tree_sitter_glsl.language()
    if isinstance(language, int):
        kinds = (ctypes.py_object, ctypes.c_void_p, ctypes.c_char_p, ctypes.c_void_p)
        new_capsule = ctypes.PYFUNCTYPE(*kinds)(("PyCapsule_New", ctypes.pythonapi))
        language = new_capsule(language, _CAPSULE_NAME, None)
    return Parser(Language(language))


def parse(tokens: Sequence[Token]) -> Tree:
    """What cannot be parsed is left out of the tree, and listed in its errors."""
    reader = _Reader(tokens)
    for node in _parser().parse(reader.skeleton.text).root_node.named_children:
        try:
            reader.read_global(node)
        except (_LostError, RecursionError) as error:
            index = error.index if isinstance(error, _LostError) else _first(node)
            reader.tree.errors.append(tokens[min(index, len(tokens) - 1)].origin)
    return reader.tree


class _LostError(Exception):
    """The tokens from `index` on are not GLSL as the grammar knows it."""

    def __init__(self, node: Node) -> None:
        while inner := next((child for child in node.children if child.has_error), None):
            node = inner
        self.index = _first(node)


class _Reader:
    """Builds the tree, with the words that the skeleton stands for."""

    def __init__(self, tokens: Sequence[Token]) -> None:
        self.tokens, self.skeleton = tokens, Skeleton(tokens)
        self.tree = Tree(default_precisions=self.skeleton.default_precisions)

    def read_global(self, node: Node) -> None:
        if node.has_error:
            raise _LostError(node)
        if node.type == "function_definition":
            self.tree.functions.append(self._function(node))
        elif node.type in ("declaration", "struct_specifier"):
            self.tree.variables += self._declarations(node)
        elif node.type not in ("expression_statement", "type_identifier"):  # invariant x;
            raise _LostError(node)

    def _function(self, node: Node) -> Function:
        head = _child(node, "declarator")
        result = self._declaration(_child(node, "type"), _child(head, "declarator"))
        parameters = [
            self._declaration(_child(each, "type"), each.child_by_field_name("declarator"))
            for each in _child(head, "parameters").named_children
            if self._text(each) != "void"
        ]
        body = self._statement(_child(node, "body"))
        return Function(result, parameters, body, _first(node), _last(node))

    def _declarations(self, node: Node) -> Iterator[Declaration]:
        kind = node if node.type == "struct_specifier" else _child(node, "type")
        declarators = node.children_by_field_name("declarator")
        if kind.type == "struct_specifier":
            fields = _child(kind, "body").named_children
            members = [member for field in fields for member in self._declarations(field)]
            name, prefix = self._type_name(kind), self._prefix(kind)
            if prefix.is_block:
                members = [
                    replace(m, block=name, qualifiers=m.qualifiers | prefix.qualifiers)
                    for m in members
                ]
            self.tree.structs[name] = members
            if prefix.is_block and not declarators:
                yield from members
        for declarator in declarators:
            if declarator.type not in ("function_declarator", "pointer_declarator"):
                yield self._declaration(kind, declarator)

    def _declaration(self, kind: Node, declarator: Node | None) -> Declaration:
        prefix, initializer = self._prefix(kind), None
        sizes = [self._size(tokens) for tokens in prefix.sizes]
        if declarator and declarator.type == "init_declarator":
            initializer = self._expression(_child(declarator, "value"))
            declarator = _child(declarator, "declarator")
        while declarator and declarator.type.endswith("array_declarator"):
            size = declarator.child_by_field_name("size")
            sizes.insert(0, self._expression(size) if size else None)
            declarator = declarator.child_by_field_name("declarator")
        type_name = self._type_name(kind)
        default = prefix.default_precision if Type(type_name).base == "float" else ""
        return Declaration(
            self._text(declarator) if declarator else "",
            Type(type_name, (None,) * len(sizes)),
            frozenset(prefix.qualifiers),
            next((word for word in PRECISIONS if word in prefix.qualifiers), default),
            self.tokens[_first(declarator or kind)].origin,
            tuple(sizes),
            initializer,
            tuple(prefix.layout),
            type_name if prefix.is_block else "",
        )

    def _size(self, indices: range) -> Expression | None:
        """The size in a type like float[N + 1], which the skeleton left out."""
        before = [Token(word, None) for word in ("int", "size", "=")]
        tokens = [*before, *self.tokens[indices.start : indices.stop], Token(";", None)]
        place = self.tokens[indices.start - 1].origin
        found = parse([token._replace(call=place) for token in tokens]).variables
        return found[0].initializer if found else None

    def _statement(self, node: Node) -> Statement:
        def part(name: str) -> Expression | None:
            child = node.child_by_field_name(name)
            return self._expression(child) if child else None

        def made(kind: str, *parts: Expression | None, body: Sequence[Node] = ()) -> Statement:
            inner = tuple(map(self._statement, body))
            return Statement(kind, _first(node), _last(node), parts, inner)

        children = node.named_children
        match node.type:
            case "declaration" | "struct_specifier":
                return replace(made("declare"), declarations=tuple(self._declarations(node)))
            case "compound_statement" | "else_clause":
                return made("block", body=children)
            case "expression_statement":
                return self._statement(children[0]) if children else made("block")
            case "if_statement":
                return made("if", part("condition"), body=children[1:])
            case "for_statement" | "while_statement" | "do_statement":
                start, body = node.child_by_field_name("initializer"), _child(node, "body")
                loop = made("loop", part("condition"), part("update"), body=[body])
                first = loop.body[0] if node.type == "do_statement" else made("block")
                return replace(loop, body=(self._statement(start) if start else first, *loop.body))
            case "switch_statement":
                return made("switch", part("condition"), body=_child(node, "body").named_children)
            case "case_statement":
                label = part("value")
                return made("case", label, body=children[1:] if label else children)
            case "return_statement":
                return made("return", self._expression(children[0]) if children else None)
            case "break_statement" | "continue_statement":
                return made(node.type.removesuffix("_statement"))
        return made("expression", self._expression(node))

    def _expression(self, node: Node) -> Expression:
        def made(kind: str, text: str, operands: Sequence[Node]) -> Expression:
            inner = tuple(map(self._expression, operands))
            return Expression(kind, text, inner, _first(node), _last(node))

        kind, text = node.type, self._text(node)
        if kind in ("identifier", "number_literal"):
            is_name = kind == "identifier" and text not in ("true", "false")
            return made("name" if is_name else "literal", text, ())
        children = node.named_children
        if kind in _OPERATIONS:
            kind, at = _OPERATIONS[kind]
            return made(kind, "" if at is None else self._text(node.children[at]), children)
        if kind == "update_expression":
            if node.children[0].is_named:
                return made("postfix", self._text(node.children[1]), children)
            return made("unary", text, children)
        if kind == "field_expression":
            return made("member", self._text(children[1]), children[:1])
        if kind != "call_expression":
            raise _LostError(node)
        function, arguments = children[0], children[1].named_children
        if function.type == "field_expression":
            return made("length", "", function.named_children[:1])
        if text == "(":
            return made("group", "", arguments)
        arguments = [argument for argument in arguments if self._text(argument) != "void"]
        return made("array" if self._prefix(function).sizes else "call", text, arguments)

    def _type_name(self, node: Node) -> str:
        if node.type != "struct_specifier":
            return self._text(node)
        name = node.child_by_field_name("name")
        return self._text(name) if name else f"struct at {_first(node)}"

    def _prefix(self, node: Node) -> Prefix:
        return self.skeleton.prefixes.get(_first(node)) or Prefix()

    def _text(self, node: Node) -> str:
        """The first word."""
        return self.tokens[_first(node)].text


def _child(node: Node, name: str) -> Node:
    child = node.child_by_field_name(name)
    if child is None:
        raise _LostError(node)
    return child


def _first(node: Node) -> int:
    return node.start_byte // CELL


def _last(node: Node) -> int:
    return (node.end_byte - 1) // CELL
