/**
 * Nix for Java programs. Start with {@link org.nixpoly.Nix}. This page has the details that {@code
 * docs/java.md} leaves out. Java can name files outside ASCII only in a UTF-8 locale.
 *
 * <h2>Decoding and encoding</h2>
 *
 * <ul>
 *   <li>A bean is decoded through its setters or public fields, and what the set lacks keeps its
 *       default. It is encoded from its getters and public fields.
 *   <li>Names are encoded as Java spells them: {@code maxLoad}, {@code "READ_ONLY"} and {@code type
 *       = "FixedAmount"}. Decoding also takes {@code "fixed-amount"}.
 *   <li>A subtype of a sealed type that has its own property {@code type} is told by its names
 *       alone. One with no properties must be a record or an enum.
 *   <li>A map's keys may also be of a type that a converter turns into strings.
 *   <li>A {@code Path} is encoded as a path, and an {@code Object} by its class.
 *   <li>Only {@code Nix.decode} and {@code Nix.encode} take a {@code Value}, whose members stay
 *       unevaluated.
 *   <li>An {@code IllegalArgumentException} from a constructor, a setter or a converter marks a
 *       mistake in the value. So does a converter's {@code DateTimeException} or {@code
 *       ArithmeticException}. Other exceptions pass as they are.
 *   <li>If Nix hands back an object of yours unchanged, as {@code builtins.head} does, decoding
 *       into its class gives that very object.
 *   <li>Values may nest 200 deep.
 * </ul>
 *
 * <h2>Sources and options in the polyglot API</h2>
 *
 * <ul>
 *   <li>Relative paths start from a file's folder, and in text from the context's working
 *       directory. A source with a {@code jar:} URL imports its neighbours in that jar, if the
 *       context may read the jar's file.
 *   <li>{@code context.parse} checks a source without evaluating it.
 *   <li>A size may have a unit, as in {@code 512M}. {@code nix.MemoryLimit} measures the JVM's used
 *       heap, and checking it forces garbage collections. {@code nix.SearchPath} is searched before
 *       {@code NIX_PATH}.
 *   <li>GraalPy warns if a custom {@code FileSystem} hides its own files. Wrap yours in {@code
 *       FileSystem.allowInternalResourceAccess} to keep it quiet.
 *   <li>The cache on disk is written after each call that compiled something, so a program may end
 *       with {@code System.exit}. Once that has taken five seconds in all, it is put off so that it
 *       takes at most a tenth of the running time. Closing the context writes the rest.
 * </ul>
 *
 * <h2>Values in the polyglot API</h2>
 *
 * <ul>
 *   <li>{@code as(Object.class)} gives an {@code Integer} if the number fits and else a {@code
 *       Long}, and a {@code Double}, {@code String}, {@code List}, {@code Map} or {@code Function}.
 *       {@code as} also takes an interface, whose methods read the attribute of their name and call
 *       it with their arguments. A set's members are sorted, and one with {@code __functor} is
 *       executable.
 *   <li>{@code asString} decodes UTF-8, with U+FFFD for other bytes. If you pass back the value, or
 *       the very {@code String} that it returned, a path is still a path and a string keeps its
 *       context and its bytes. A copy of that {@code String} is ordinary text.
 *   <li>Nix reads the length of your list and the names of your map at once, and each part when it
 *       first needs it. Small records and the collections of {@code List.of} and {@code Map.of} are
 *       read in one pass. A map's keys are strings or enums.
 *   <li>A lambda or a method takes its parameters one after another, each evaluated but not deeply.
 *       One without parameters takes an argument that it ignores, and a {@code ProxyExecutable}
 *       takes one.
 *   <li>A date, a {@code BigDecimal}, an integer beyond 64 bits, and a string with a NUL or a lone
 *       surrogate are errors of kind {@code type} when Nix reads them.
 *   <li>An exception's guest object has the members {@code kind}, {@code message}, {@code
 *       suggestions} and {@code rendered}, and if they are known, {@code attribute}, {@code file},
 *       {@code line} and {@code column}. Columns count Java's characters. Its polyglot stack trace
 *       holds the innermost 256 steps of Nix's trace, and {@code isSyntaxError} tells whether a
 *       source is not Nix.
 * </ul>
 *
 * <h2>Stacks</h2>
 *
 * <p>An evaluation moves to the context's deep stack when the caller's is nearly full, or when code
 * has to be compiled. That needs no permission. A call that moves often is started again on the
 * deep stack, unless it has already traced or called back. A thread that has called {@code
 * Context.enter} twice cannot move, and its overflow says so. After an interrupt, the value that
 * was being evaluated can be read again.
 */
package org.nixpoly;
