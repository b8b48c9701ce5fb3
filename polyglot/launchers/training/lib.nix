/* A small library in the manner of nixpkgs': a fixed point of helpers, most of them thin. */
let
  fix = f: let self = f self; in self;
  extends = overlay: f: final: let previous = f final; in previous // overlay final previous;
in
fix (lib: {
  inherit fix extends;
  inherit (builtins)
    all any attrNames attrValues concatLists concatMap concatStringsSep elem elemAt filter foldl'
    functionArgs genList head intersectAttrs isAttrs isFunction isList isString length listToAttrs
    mapAttrs replaceStrings sort stringLength substring tail zipAttrsWith;

  /** The elements that are there only under a condition. */
  optionals = condition: items: if condition then items else [ ];
  optionalString = condition: text: if condition then text else "";
  optionalAttrs = condition: set: if condition then set else { };

  range = first: last: lib.genList (n: first + n) (last - first + 1);
  last = items: assert items != [ ]; lib.elemAt items (lib.length items - 1);
  unique = lib.foldl' (seen: item: if lib.elem item seen then seen else seen ++ [ item ]) [ ];
  flatten = item: if lib.isList item then lib.concatMap lib.flatten item else [ item ];

  mapAttrsToList = f: set: map (name: f name set.${name}) (lib.attrNames set);
  genAttrs = names: f: lib.listToAttrs (map (name: { inherit name; value = f name; }) names);
  filterAttrs = keep: set: removeAttrs set (lib.filter (n: !keep n set.${n}) (lib.attrNames set));

  hasPrefix = prefix: text: lib.substring 0 (lib.stringLength prefix) text == prefix;
  splitString = separator: text: lib.filter lib.isString (builtins.split separator text);
  quote = text: "'${lib.replaceStrings [ "'" ] [ "'\\''" ] (toString text)}'";
  versionAtLeast = a: b: builtins.compareVersions a b >= 0;

  # A result that can be made again with other arguments.
  makeOverridable = f: given: f given // { override = more: lib.makeOverridable f (given // more); };
  callWith = scope: file: given:
    let f = import file;
    in lib.makeOverridable f (lib.intersectAttrs (lib.functionArgs f) scope // given);

  modules = import ./modules.nix { inherit lib; };
})
