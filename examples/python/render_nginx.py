"""Write an nginx configuration from the services in fleet.nix: `render_nginx.py [STAGE]`."""

import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import nixpoly


@dataclass
class Service:
    name: str
    port: int
    replicas: int
    environment: dict[str, str]
    route: str | None = None


@dataclass
class Fleet:
    domain: str
    services: list[Service]
    address: Callable[[Service, int], str]


def secret_file(stage: str, name: str) -> str:
    return f"/run/secrets/{stage}/{name}"


def load_fleet(stage: str) -> Fleet:
    nix = nixpoly.Evaluator(time_limit=60)  # It can read this folder, and nothing else.
    describe = nix.eval_file(Path(__file__).with_name("fleet.nix"))
    return nixpoly.to_python(describe(stage=stage, secretFile=secret_file), into=Fleet)


def render(fleet: Fleet) -> str:
    public = [service for service in fleet.services if service.route]
    lines = []
    for service in public:
        addresses = [fleet.address(service, replica) for replica in range(service.replicas)]
        lines += [f"upstream {service.name} {{", *(f"  server {a};" for a in addresses), "}"]
    lines += ["server {", f"  server_name {fleet.domain};"]
    lines += [f"  location {s.route} {{ proxy_pass http://{s.name}; }}" for s in public]
    return "\n".join([*lines, "}"])


def main(stage: str = "staging") -> None:
    try:
        print(render(load_fleet(stage)))
    except nixpoly.NixError as error:
        sys.exit(f"{error.file}:{error.line}: {error.message}")


if __name__ == "__main__":
    main(*sys.argv[1:2])
