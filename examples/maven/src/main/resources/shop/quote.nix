# The pricing rule. Java calls it for each request, with the record `Order`, and gets a `Quote`.
let
  inherit (import ./.) prices discounts shipping;

  cost =
    { product, count }:
    let
      price = prices.${product} or (throw "we do not sell '${product}'");
      percent = if count >= discounts.bulk.from then discounts.bulk.percent else 0;
    in
    price * count * (100 - percent) / 100;
in
{ items }:
rec {
  goods = builtins.foldl' (sum: item: sum + cost item) 0 items;
  delivery = if goods >= shipping.freeFrom then 0 else shipping.fee;
}
