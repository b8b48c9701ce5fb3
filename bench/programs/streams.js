class Stream {
  constructor(head, next) {
    this.head = head;
    this.next = next;
    this.rest = null;
  }

  get tail() {
    return (this.rest ??= this.next());
  }
}

const from = (n) => new Stream(n, () => from(n + 1));

function without(divisor, stream) {
  while (stream.head % divisor === 0) stream = stream.tail;
  return new Stream(stream.head, () => without(divisor, stream.tail));
}

const sieve = (stream) => new Stream(stream.head, () => sieve(without(stream.head, stream.tail)));

function nth(n, stream) {
  for (; n > 0; n--) stream = stream.tail;
  return stream.head;
}

({ input: 60, run: (n) => nth(n, sieve(from(2))) });
