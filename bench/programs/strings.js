function count(letter, text) {
  let found = 0;
  for (let index = 0; index < text.length; index++) {
    if (text.substring(index, index + 1) === letter) found++;
  }
  return found;
}

function run(size) {
  const lines = Array.from({ length: size }, (_, i) => `key${i} = <${i * i}>`);
  const text = lines.join("\n").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
  return text.length + count("t", text);
}

({ input: 200, run });
