"""The `.cone` language.

The way through, in `reader`: `lexer` feeds `parser`, where Lark makes a tree of each statement by
grammar/cone.lark; `expressions` evaluates the tree to a statement of `syntax`; `statements` and `relations`
say what that means, in `contents`; `assembly` makes the problem.
"""
