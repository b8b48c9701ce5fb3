# The shop's configuration. Each module is a function of the whole, and gives a part of it.
import ./merge.nix [
  ./modules/catalogue.nix
  ./modules/discounts.nix
  ./modules/shipping.nix
  ./modules/server.nix
]
