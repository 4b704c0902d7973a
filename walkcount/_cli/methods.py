"""`walkcount methods`."""

from walkcount._cli.declared import Json
from walkcount._cli.output import document


def methods(as_json: Json = False) -> None:
    """List the estimation methods and their options."""
    from walkcount._estimators.registry import all_methods

    listed = all_methods().values()
    if as_json:
        described = {
            method.name: {
                "summary": method.summary,
                "source": method.source,
                "options": {name: option.help for name, option in method.options.items()},
            }
            for method in listed
        }
        document.print(described)
        return
    source = None
    for method in listed:
        if method.source != source:
            print(f"\n{method.source}" if source else method.source)
            source = method.source
        print(f"  {method.name:<16}{method.summary}")
        for name, option in method.options.items():
            default = "" if option.default is None else f" (default {option.default})"
            print(f"  {'':<16}  --option {name}: {option.help}{default}")
