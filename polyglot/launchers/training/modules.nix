# A small module system: typed options, priorities, conditions and submodules.
{ lib }:
let
  inherit (lib) all attrNames concatMap concatStringsSep filter foldl' head mapAttrs zipAttrsWith;

  show = concatStringsSep ".";
  tagOf = value: value._tag or null;

  scalar = name: check: {
    inherit name check;
    merge = place: values:
      if all (value: value == head values) values then head values
      else throw "the option `${show place}' has conflicting definitions";
  };

  types = {
    int = scalar "integer" builtins.isInt;
    bool = scalar "Boolean" builtins.isBool;
    word = scalar "word" (value: lib.isString value && builtins.match "[a-z0-9.-]+" value != null);
    listOf = element: {
      name = "list of ${element.name}";
      check = lib.isList;
      merge = place: concatMap (map (value: settle place element [ value ]));
    };
    attrsOf = element: {
      name = "set of ${element.name}";
      check = lib.isAttrs;
      merge = place: zipAttrsWith (name: settle (place ++ [ name ]) element);
    };
    submodule = module: {
      name = "submodule";
      check = lib.isAttrs;
      merge = place: values: evaluate place ([ module ] ++ map (config: { inherit config; }) values);
    };
  };

  unwrap = priority: value:
    if tagOf value == "if" then lib.optionals value.condition (unwrap priority value.content)
    else if tagOf value == "priority" then unwrap value.priority value.content
    else [ { inherit priority value; } ];

  settle = place: type: definitions:
    let
      ranked = concatMap (unwrap 100) definitions;
      best = foldl' (least: each: if each.priority < least then each.priority else least) 9999 ranked;
      values = builtins.catAttrs "value" (filter ({ priority, ... }: priority == best) ranked);
    in
    builtins.addErrorContext "while evaluating the option `${show place}'" (
      if values == [ ] then throw "the option `${show place}' has no value"
      else if all type.check values then type.merge place values
      else throw "the option `${show place}' is not of type ${type.name}"
    );

  evaluate = place: modules:
    let
      arguments = { inherit config lib types; name = lib.last place; };
      apply = module: if lib.isFunction module then module arguments else module;
      applied = map apply modules;
      options = foldl' (known: module: known // module.options or { }) { } applied;
      given = zipAttrsWith (_: values: values) (map (module: module.config or { }) applied);
      fallback = option: lib.optionals (option ? default) [ (atPriority 1500 option.default) ];
      config = mapAttrs
        (name: option: settle (place ++ [ name ]) option.type (fallback option ++ given.${name} or [ ]))
        options;
    in
    assert all (name: options ? ${name}) (attrNames given);
    config;

  atPriority = priority: content: { _tag = "priority"; inherit priority content; };
in
{
  evaluate = evaluate [ ];
  force = atPriority 50;
  when = condition: content: { _tag = "if"; inherit condition content; };
}
