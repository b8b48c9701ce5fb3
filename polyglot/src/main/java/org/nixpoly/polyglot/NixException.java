package org.nixpoly.polyglot;

import com.oracle.truffle.api.CompilerDirectives;
import com.oracle.truffle.api.CompilerDirectives.TruffleBoundary;
import com.oracle.truffle.api.TruffleLanguage;
import com.oracle.truffle.api.exception.AbstractTruffleException;
import com.oracle.truffle.api.interop.ExceptionType;
import com.oracle.truffle.api.interop.InteropException;
import com.oracle.truffle.api.interop.InteropLibrary;
import com.oracle.truffle.api.interop.UnknownIdentifierException;
import com.oracle.truffle.api.interop.UnsupportedMessageException;
import com.oracle.truffle.api.library.ExportLibrary;
import com.oracle.truffle.api.library.ExportMessage;
import com.oracle.truffle.api.source.Source;
import com.oracle.truffle.api.source.SourceSection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/**
 * A Nix error, as a guest exception. Its members are {@code name}, {@code kind}, {@code message},
 * {@code suggestions} and {@code rendered}. It also has {@code attribute}, {@code file}, {@code
 * line} and {@code column}, each if it is known.
 */
@ExportLibrary(InteropLibrary.class)
@SuppressWarnings("serial") // Truffle's exceptions refuse to be serialised.
final class NixException extends AbstractTruffleException {
  /**
   * {@code render} is the Python function that lays the error out. {@code definedIn} is the module
   * to blame if no line of it is known. The strings are empty if there is nothing to say.
   */
  record Details(Object render, String attribute, String definedIn, ArrayOf suggestions) {}

  /** Truffle lists the whole trace again for each callback that an error passes. */
  private static final int MOST_OUTER_FRAMES = 100;

  private static final String RENDERED = "rendered";

  /** Whose evaluator raised it. Only that one can take {@link #handle} back. */
  final Failures owner;

  /** The Python exception. */
  final Object handle;

  final boolean isOverflow;
  private final boolean syntaxError;
  private final SourceSection place;
  private final Map<String, Object> members = new LinkedHashMap<>();

  NixException(
      Failures owner,
      Object handle,
      String kind,
      String message,
      Details details,
      List<TraceFrame> frames,
      Throwable cause) {
    super(
        message, cause, frames.size() + MOST_OUTER_FRAMES, frames.isEmpty() ? null : frames.get(0));
    this.owner = owner;
    this.handle = handle;
    isOverflow = kind.equals("stack-overflow");
    syntaxError = kind.equals("syntax");
    var places = frames.stream().map(TraceFrame::getSourceSection).filter(Objects::nonNull);
    place = details.definedIn().isEmpty() ? places.findFirst().orElse(null) : null;
    members.put("name", "NixError");
    members.put("kind", kind);
    members.put("message", message);
    if (place != null) {
      Source source = place.getSource();
      members.put("file", Objects.requireNonNullElse(SourcePaths.shown(source), source.getName()));
      members.put("line", place.getStartLine());
      members.put("column", place.getStartColumn());
    } else if (!details.definedIn().isEmpty()) {
      members.put("file", details.definedIn());
    }
    if (!details.attribute().isEmpty()) {
      members.put("attribute", details.attribute());
    }
    members.put("suggestions", details.suggestions());
    members.put(RENDERED, details.render());
  }

  @ExportMessage
  ExceptionType getExceptionType() {
    return syntaxError ? ExceptionType.PARSE_ERROR : ExceptionType.RUNTIME_ERROR;
  }

  @ExportMessage
  boolean hasSourceLocation() {
    return place != null;
  }

  @ExportMessage
  SourceSection getSourceLocation() throws UnsupportedMessageException {
    if (!hasSourceLocation()) {
      throw UnsupportedMessageException.create();
    }
    return place;
  }

  @ExportMessage
  boolean hasMembers() {
    return true;
  }

  @ExportMessage
  @TruffleBoundary
  Object getMembers(boolean includeInternal) {
    return new ArrayOf(members.keySet().toArray());
  }

  @ExportMessage
  @TruffleBoundary
  boolean isMemberReadable(String name) {
    return members.containsKey(name);
  }

  @ExportMessage
  @TruffleBoundary
  Object readMember(String name) throws UnknownIdentifierException {
    Object value = members.get(name);
    if (value == null) {
      throw UnknownIdentifierException.create(name);
    }
    return name.equals(RENDERED) ? render(value) : value;
  }

  private static String render(Object function) {
    try {
      return Bridge.text(InteropLibrary.getUncached().execute(function));
    } catch (InteropException e) {
      throw CompilerDirectives.shouldNotReachHere(e);
    }
  }

  @ExportMessage
  boolean hasLanguage() {
    return true;
  }

  @ExportMessage
  Class<? extends TruffleLanguage<?>> getLanguage() {
    return NixLanguage.class;
  }

  @ExportMessage
  @TruffleBoundary
  Object toDisplayString(boolean allowSideEffects) {
    return "NixError: " + getMessage();
  }
}
