config: {
  shipping = {
    fee = 490;
    freeFrom = 10 * config.shipping.fee;
  };
}
