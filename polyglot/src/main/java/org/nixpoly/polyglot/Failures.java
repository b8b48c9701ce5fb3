package org.nixpoly.polyglot;

import com.oracle.truffle.api.TruffleLanguage.Env;
import com.oracle.truffle.api.exception.AbstractTruffleException;
import com.oracle.truffle.api.source.Source;
import com.oracle.truffle.api.source.SourceSection;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.nixpoly.polyglot.Bridge.Entry;
import org.nixpoly.polyglot.Bridge.Opaque;

/** Carries exceptions across, both ways, so that each arrives as what it was. */
final class Failures {
  private static final String PYTHON = "com.oracle.graal.python.";

  private final NixLanguage language;
  private final Env env;
  private final Bridge bridge;
  private final DeepStack stack;

  Failures(NixLanguage language, Env env, Bridge bridge, DeepStack stack) {
    this.language = language;
    this.env = env;
    this.bridge = bridge;
    this.stack = stack;
  }

  /** Throws a Nix error, for a host value that Nix cannot hold. */
  RuntimeException refuse(String message) {
    return raise(Entry.REFUSE, message);
  }

  /** Throws what a callback threw, in a form that can pass through Python. */
  RuntimeException forNix(AbstractTruffleException thrown) {
    // An overflow may have thousands of callbacks to pass, and has frames enough.
    return thrown instanceof NixException error && error.owner == this && !error.isOverflow
        ? raise(Entry.RETHROW, error.handle)
        : raise(Entry.ESCAPE, new Opaque(thrown));
  }

  private RuntimeException raise(Entry entry, Object argument) {
    bridge.call(entry, argument);
    throw new AssertionError(entry + " returned");
  }

  /** What the host is to get for an exception that came out of Python. */
  AbstractTruffleException forHost(AbstractTruffleException thrown) {
    if (!thrown.getClass().getName().startsWith(PYTHON)) {
      return thrown; // An interrupt, for one.
    }
    Object explained = bridge.call(Entry.EXPLAIN, thrown);
    if (explained instanceof Opaque escaped) {
      return (AbstractTruffleException) escaped.value();
    }
    Object[] parts = Bridge.unpack(explained);
    String kind = Bridge.text(parts[1]);
    String message = Bridge.text(parts[2]);
    if (kind.equals("stack-overflow") && stack.advice() != null) {
      message += "\n" + stack.advice();
    }
    Map<Object, Source> sources = new HashMap<>();
    List<TraceFrame> frames = new ArrayList<>();
    for (int i = 4; i < parts.length; i++) {
      Object[] frame = Bridge.unpack(parts[i]);
      frames.add(new TraceFrame(language, Bridge.text(frame[0]), section(frame, sources)));
    }
    Throwable cause = kind.equals("internal") ? thrown : null;
    return TraceFrame.unwind(
        new NixException(this, parts[0], kind, message, details(parts[3]), frames, cause), frames);
  }

  private static NixException.Details details(Object packed) {
    Object[] parts = Bridge.unpack(packed);
    Object[] suggestions = Arrays.stream(parts).skip(3).map(Bridge::text).toArray();
    return new NixException.Details(
        parts[0], Bridge.text(parts[1]), Bridge.text(parts[2]), new ArrayOf(suggestions));
  }

  /** A frame is its name and then, if it has a place: a source, a line, and its text so far. */
  private SourceSection section(Object[] frame, Map<Object, Source> sources) {
    if (frame.length == 1) {
      return null;
    }
    Source source = sources.computeIfAbsent(frame[1], this::source);
    int line = Bridge.integer(frame[2]);
    int offset = source.getLength();
    if (line <= source.getLineCount()) {
      boolean marked = line == 1 && source.getCharacters().charAt(0) == '\uFEFF';
      int column = Bridge.text(frame[3]).length() + (marked ? 1 : 0);
      offset = Math.min(source.getLineStartOffset(line) + column, offset);
    }
    return source.createSection(offset, offset < source.getLength() ? 1 : 0);
  }

  /** The host's own source, or one made from the name and the text of a file that Nix has read. */
  private Source source(Object described) {
    if (described instanceof Opaque original) {
      return (Source) original.value();
    }
    String name = Bridge.text(Bridge.unpack(described)[0]);
    String text = Bridge.text(Bridge.unpack(described)[1]);
    try {
      if (name.startsWith("/")) {
        return Source.newBuilder(NixLanguage.ID, env.getPublicTruffleFile(name))
            .canonicalizePath(false)
            .mimeType(NixLanguage.MIME_TYPE)
            .content(text)
            .build();
      }
    } catch (SecurityException | IllegalArgumentException | UnsupportedOperationException e) {
      // The context's file system has no such name, as for a file in the virtual store.
    }
    return Source.newBuilder(NixLanguage.ID, text, name).build();
  }
}
