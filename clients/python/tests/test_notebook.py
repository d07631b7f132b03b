import nbclient
import nbformat


def test_cells_and_handles_in_a_kernel():
    cells = [nbformat.v4.new_code_cell(source) for source in (
        "%load_ext sklar\nimport sklar, pandas\nframe = pandas.DataFrame({'a': [1, 5, 3]})\nown = sklar.Session()",
        "%%sklar -i frame -o total, family\ntotal = sum(frame.a); family = gumbel(2)\n"
        "print('sum', total)\nframe\nlines(frame.a)",
        "family",
        "%%sklar\ntotal\nsqrt(totl)",
        "%%sklar -s own\nn = 2",
        "total, sklar.default_session().get('total'), own.get('n')",
        "%%sklar -i nothing\n1",
    )]
    notebook = nbformat.v4.new_notebook(cells=cells)
    nbclient.NotebookClient(notebook, kernel_name="python3", allow_errors=True, timeout=120).execute()
    loaded, (printed, table, plot), (family,), (*_, error), quiet, (values,), (usage,) = (c.outputs for c in cells)
    assert loaded == quiet == [] and printed.text == "sum 9\n"
    assert "<table" in table.data["text/html"] and "image/png" in plot.data
    assert "<img" in family.data["text/html"] and "gumbel" in family.data["text/plain"]
    assert error.traceback[0].startswith("cell:3:6: ") and "did you mean total" in error.evalue
    assert values.data["text/plain"] == "(9.0, 9.0, 2.0)"
    assert "Python has no variable nothing" in usage.text
