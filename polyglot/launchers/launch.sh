# What the launchers share. Each sets `build` and reads this file.

graalvm=$build/graalvm

# Java reads file names in the locale's encoding, and cannot even start in a folder that it garbles.
if [[ ${LC_ALL:-${LC_CTYPE:-${LANG:-}}} != *[Uu][Tt][Ff]* ]]; then
  export LC_CTYPE=C.UTF-8
  [ -z "${LC_ALL:-}" ] || LC_ALL=$LC_CTYPE
fi

# take_java_options ARGUMENT...: as in GraalVM's own launchers, a leading --vm.X is Java's -X.
# Sets `java_options` and `rest`.
take_java_options() {
  java_options=()
  rest=()
  while [[ ${1:-} == --?* ]]; do
    case $1 in
      --vm.*) java_options+=("-${1#--vm.}") ;;
      *) rest+=("$1") ;;
    esac
    shift
  done
  rest+=("$@")
}

# launch CACHE MODULE_PATH ARGUMENT...: become `java`, with GraalVM's jars and the JIT if there is
# one. CACHE names the start-up cache, which is written instead of read if NIXPOLY_TRAIN is set.
launch() {
  local cache=$graalvm/$1.aot modules=$2 java=$graalvm/jdk/bin/java
  shift 2
  local options=(
    # What nixpoly/runtime/limits/depth.py allows needs this much stack while it is interpreted.
    -Xss1g
    -XX:+UseParallelGC -XX:-UsePerfData
    "-Dpolyglot.engine.userResourceCache=$graalvm/resources"
    --enable-native-access=org.graalvm.truffle
  )
  local jit=(
    -XX:+UnlockExperimentalVMOptions -XX:+EnableJVMCI --sun-misc-unsafe-memory-access=allow
    # The JIT is Java that has to warm up too, and its first job halves the speed of all else for
    # ten seconds. So while no job waits, code must be a hundred times as hot as usual.
    -Dpolyglot.engine.AllowExperimentalOptions=true
    -Dpolyglot.engine.DynamicCompilationThresholdsMinScale=100
    -Dpolyglot.engine.DynamicCompilationThresholdsMinNormalLoad=1
    -Dpolyglot.engine.DynamicCompilationThresholdsMaxNormalLoad=1000000
    -Dpolyglot.engine.LastTierCompilationThreshold=800  # Or that would be a million.
    # Only calls make a function hot, since Truffle takes a failed `rpartition`, as in `importlib`,
    # for a million turns of a loop. A loop that is really hot is compiled on its own.
    -Dpolyglot.engine.FirstTierMinInvokeThreshold=400
    -Dpolyglot.engine.OSRCompilationThreshold=500000
    # A helper is copied for each of its callers, but those are not copied in their turn. That
    # would double the JIT's work on real code.
    -Dpolyglot.engine.SplittingMaxPropagationDepth=0
  )
  if [ -d "$graalvm/linked" ]; then
    java=$graalvm/linked/bin/java
    options+=("${jit[@]}" --module-path "$graalvm/compiler:$modules")
    options+=(--add-modules ALL-MODULE-PATH,jdk.internal.vm.ci)
    if [ -n "${NIXPOLY_TRAIN:-}" ]; then
      options+=("-XX:AOTCacheOutput=$cache.new")
    elif [ -f "$cache" ]; then
      # A cache that does not suit the caller's options only costs time, so Java need not say so.
      options+=("-XX:AOTCache=$cache" -Xlog:aot=off,cds=off)
    fi
  elif [ -d "$graalvm/compiler" ]; then
    options+=("${jit[@]}" --upgrade-module-path "$graalvm/compiler")
    options+=(--module-path "$modules" --add-modules ALL-MODULE-PATH)
  else
    options+=(--module-path "$modules" --add-modules ALL-MODULE-PATH)
    options+=(-Dpolyglot.engine.WarnInterpreterOnly=false)
    options+=(-Dtruffle.UseFallbackRuntime=true)
  fi
  exec "$java" "${options[@]}" "$@"
}
