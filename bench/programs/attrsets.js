function run(names) {
  const entry = (name) => [name, { port: name.length, replicas: 1 }];
  const services = Object.fromEntries(names.map(entry));
  const scaled = Object.fromEntries(
    Object.entries(services).map(([name, service]) => [
      name,
      { ...service, replicas: service.replicas + 2 },
    ]),
  );
  return names.reduce((sum, name) => sum + scaled[name].port * scaled[name].replicas, 0);
}

({ input: Array.from({ length: 200 }, (_, i) => `service${i}`), run });
