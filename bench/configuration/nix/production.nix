{
  server = { host = "shop.example"; tls = true; threads = 32; };
  database.host = "db.example";
  logging.level = "warn";
  routes.orders.seconds = 5;
}
