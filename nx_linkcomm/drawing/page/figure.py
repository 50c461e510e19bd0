"""The layers of the page's map. `scripts/map.js` fills each by its name."""

from functools import cache
from typing import Any

from nx_linkcomm.drawing.palette import INK
from nx_linkcomm.runtime.checks import import_extra

_COLUMNS = "x y x0 y0 x1 y1 color alpha width radius rim size start end".split()  # noqa: SIM905
_LINE = {"x0": "x0", "y0": "y0", "x1": "x1", "y1": "y1"}
_LINE |= {"line_color": "color", "line_alpha": "alpha", "line_width": "width"}
_FILLED = {"x": "x", "y": "y", "fill_color": "color", "fill_alpha": "alpha"}


@cache
def bokeh_scripts() -> str:
    from bokeh.resources import Resources

    components: Any = ["bokeh", "bokeh-gl"]
    return Resources("inline", components=components, minified=True, log_level="warn").render_js()


@cache
def empty_figure() -> Any:
    from bokeh.embed import json_item
    from bokeh.themes import Theme

    models = import_extra("bokeh.models", "html")
    zoom = models.WheelZoomTool(maintain_focus=False, zoom_on_axis=False)
    plot = models.Plot(
        name="map",
        x_range=models.Range1d(-1, 1),
        y_range=models.Range1d(-1, 1),
        toolbar=models.Toolbar(tools=[models.PanTool(), zoom], active_scroll=zoom),
        toolbar_location=None,
        sizing_mode="stretch_both",
        min_border=0,
        outline_line_color=None,
        output_backend="webgl",
        lod_threshold=None,
    )
    slices = {"start_angle": "start", "end_angle": "end", "radius_units": "screen"}
    layers = {
        "ties": models.Segment(**_LINE),
        "discs": models.Circle(**_FILLED, radius="radius", line_color="rim", line_alpha=0.6),
        "links": models.Segment(**_LINE),
        "nodes": models.Scatter(**_FILLED, size="size", line_color=None),
        "rims": models.Scatter(
            x="x", y="y", size="size", fill_color=INK, fill_alpha="alpha", line_color=None
        ),
        "pies": models.Wedge(**_FILLED, **slices, radius="radius", line_color=None),
        "marks": models.Scatter(
            x="x", y="y", size="size", fill_color=None, line_color=INK, line_width=1.5
        ),
    }
    for name, glyph in layers.items():
        values = glyph.properties_with_values(include_defaults=False).values()
        fields = [getattr(value, "field", value) for value in values]
        data: Any = {field: [] for field in fields if field in _COLUMNS}
        plot.add_glyph(models.ColumnDataSource(data, name=name), glyph)
    return json_item(plot, theme=Theme(json={}))
