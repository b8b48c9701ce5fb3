config: {
  # All amounts are in cents.
  prices = {
    book = 1200;
    lamp = 3500;
    pencil = 150;
  };
}
