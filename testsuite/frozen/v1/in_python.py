"""Doubles by adding."""

from pipeline_plugin import Context, Node, serve, walk


def run(cx: Context, program: Node) -> None:
    for inst in walk(program, "Inst.Int"):
        if inst["op"] == "mul" and inst["right"] == cx.options["factor"]:
            inst.update(op="add", right=inst["left"])


if __name__ == "__main__":
    serve(run)
