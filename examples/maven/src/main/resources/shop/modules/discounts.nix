config: {
  discounts.bulk = {
    from = 10;
    percent = 20;
  };
}
