"""Makes a program count the calls of each function, and list them on standard error.

Each function adds one to its own counter on entry. A new `main` calls the old one and then prints
the counters, so a program that ends by `exit` prints none.
"""

from pipeline_plugin import Context, Node, bytes_term, serve

STANDARD_ERROR = 2


def run(cx: Context, program: Node) -> None:
    functions = program["functions"]
    report: list[Node] = []
    for function in functions:
        if function["name"] != "main":
            counter, label = cx.fresh("calls"), cx.fresh("label")
            text = f" {function['name'].rstrip('0123456789').removesuffix('.')}\n".encode()
            program["statics"] += [counter_static(counter), text_static(label, text)]
            function["blocks"][0]["insts"][:0] = increment(cx, counter)
            count = "%" + cx.fresh("count")
            report += [
                load(count, counter),
                write("pipeline_write_int", count),
                write("pipeline_write", "$" + label, 0, len(text)),
            ]
    main = next(function for function in functions if function["name"] == "main")
    inner = cx.fresh("program")
    call = {"form": "Inst.Call", "callee": inner, "args": [], "results": []}
    functions.append({**main, "locals": [], "blocks": [last_block([call, *report])]})
    main["name"] = inner


def increment(cx: Context, counter: str) -> list[Node]:
    old, new = "%" + cx.fresh("old"), "%" + cx.fresh("new")
    return [
        load(old, counter),
        {"form": "Inst.Int", "op": "add", "left": old, "right": 1, "results": integer(new)},
        {"form": "Inst.Store", **place(counter), "value": new, "barrier": False, "results": []},
    ]


def load(result: str, counter: str) -> Node:
    return {"form": "Inst.Load", **place(counter), "results": integer(result)}


def place(counter: str) -> Node:
    """A counter's cell. Its own alias class tells the optimiser that nothing else changes it."""
    address = {"form": "Address", "base": "$" + counter, "offset": 0, "index": None, "scale": 1}
    return {"cell": "int", "alias": f"class:{counter}", "address": address}


def integer(name: str) -> list[Node]:
    return [{"form": "Variable", "name": name, "ty": "int"}]


def write(symbol: str, *args: str | int) -> Node:
    call = {"symbol": symbol, "effect": "writes", "args": [STANDARD_ERROR, *args]}
    return {"form": "Inst.Foreign", **call, "results": []}


def last_block(insts: list[Node]) -> Node:
    end = {"form": "Terminator.Return", "values": []}
    return {"form": "Block", "label": "entry", "phis": [], "insts": insts, "terminator": end}


def counter_static(name: str) -> Node:
    record = {"form": "Object.Record", "tag": 0, "fields": [0]}
    return {"form": "Static", "name": name, "mutable": True, "object": record}


def text_static(name: str, text: bytes) -> Node:
    array = {"form": "Object.Bytes", "length": len(text), "bytes": bytes_term(text)}
    return {"form": "Static", "name": name, "mutable": False, "object": array}


if __name__ == "__main__":
    serve(run)
