let
  rule = import ../../main/resources/shop/quote.nix;
  quote = product: count: rule { items = [ { inherit product count; } ]; };
in
{
  testSmallOrdersPayForDelivery = {
    expr = quote "book" 2;
    expected = { goods = 2400; delivery = 490; };
  };
  testBulkIsCheaper = {
    expr = quote "book" 10;
    expected = { goods = 9600; delivery = 0; };
  };
  testUnknownProduct = {
    expr = quote "piano" 1;
    expectedError.msg = "we do not sell 'piano'";
  };
}
