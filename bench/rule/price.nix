# A pricing rule, which price.js repeats.
order:
let
  lineTotal = line: line.cents * line.quantity;
  subtotal = builtins.foldl' (sum: line: sum + lineTotal line) 0 order.lines;
  percent =
    if order.tier == "GOLD" then 10
    else if builtins.any (line: line.quantity >= 10) order.lines then 5
    else 0;
  shipping = if order.country == "DE" && subtotal > 5000 then 0 else 490;
in
{ total = subtotal - subtotal * percent / 100 + shipping; inherit percent; }
