/**
 * Maps Java's types to Nix values and back, for the calls of {@code org.nixpoly}.
 *
 * <p>{@link org.nixpoly.binding.Encoder} writes an object down in one pass. A {@link Decoder}
 * stands for one type. It says which parts of a value it needs ({@link Selection}), and makes an
 * object of them once Python has evaluated and sent them.
 */
package org.nixpoly.binding;
