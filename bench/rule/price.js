(order) => {
  const lineTotal = (line) => line.cents() * line.quantity();
  const lines = order.lines();
  const subtotal = lines.reduce((sum, line) => sum + lineTotal(line), 0);
  const isBulk = () => lines.some((line) => line.quantity() >= 10);
  const percent = order.tier().name() === "GOLD" ? 10 : isBulk() ? 5 : 0;
  const shipping = order.country() === "DE" && subtotal > 5000 ? 0 : 490;
  return { total: subtotal - Math.trunc((subtotal * percent) / 100) + shipping, percent };
};
