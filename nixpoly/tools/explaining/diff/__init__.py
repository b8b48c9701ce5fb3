"""Says what differs between two systems, sets of systems, derivations or any other values.

- `comparing` is the way in, and `changes` holds what it finds.
- `values`, `derivations` and `lines` each compare one kind of thing.
- `systems` compares one host: the `options` of the two sides that are `defined`, and `products`.
- `sources` finds the `edits` between the `outlines` of the user's files. `tracing` follows them to
  definitions, and `causes` to changes.
- `sections` chooses what a person is shown, and `report` writes that as text or as Markdown.
"""
