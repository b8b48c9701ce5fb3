"""Says what differs between two systems, sets of systems, derivations or any other values.

- `comparing` is the way in, and `changes` holds what it finds.
- `values`, `derivations` and `lines` each compare one kind of thing.
- `systems` compares one host, with `defined` for its options and `products` for what it builds.
- `outlines` and `edits` compare the user's sources, and `causes` ties edits to changed options.
- `sections` chooses what a person is shown, and `report` writes that as text or as Markdown.
"""
