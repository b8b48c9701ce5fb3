"""The rules of the optimiser, each of which lets code differ from the plainest translation.

Whatever emits code by a rule adds it to its body's `applied`. The tests on generated programs count
those, and fail unless every rule has fired, and every two that can meet have met in one function.
"""

STRICT_ARGUMENT = "an argument is evaluated before the call"
BINDING_IN_PLACE = "a binding is evaluated where it is first needed"
ARITHMETIC_AT_ONCE = "arithmetic that cannot fail gets no thunk"
INTERVAL = "an interval replaces a test for overflow"
SMALL_LITERAL = "a small list or set gets no thunk"
PARTIAL_CALL = "a partial application gets no thunk"
REUSED_SELECTION = "an attribute is selected only once"

KNOWN_CALL = "a known function is called directly"
DIRECT_BUILTIN = "a builtin is called directly, or written in line"
GUESSED_BUILTIN = "a function that is named like a builtin is tested for being it"
FILTER_LOOP = "`filter` is a loop"
SEARCH_LOOP = "`all` or `any` is a loop"
FOLD_LOOP = "`foldl'` is a loop"
MAP_LOOP = "`map` or `genList` of arithmetic is a loop"

TAIL_LOOP = "a function that ends in a call of itself is a loop"
ACCUMULATOR = "a long loop forces its accumulator"
INTEGER_BODY = "a recursive function has a second body for integers"
INTEGER_VERSION = "that body is a function of its own"
BASE_CASE = "a base case is tested before the call"
SELF_PASSED = "a function may be passed to itself"
SELF_APPLIED = "a function may be applied to its own result, as by `fix`"
SELF_SELECTED = "a function may select itself from a set"

SELECTION_AS_DATA = "a delayed selection has no code of its own"
INHERIT_AS_DATA = "a long `inherit` has no code of its own"
TEMPLATE = "an expression is kept as data"
LARGE_SET = "the members of a large set are compiled apart"
OUTLINE = "deeply nested code moves to a function of its own"
