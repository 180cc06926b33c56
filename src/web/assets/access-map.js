// The planner's map: the logistics style, with each shelter drawn by its verdict.

import { openMap } from "./map.js";

/** @import {StyleSpecification} from "maplibre-gl" */

const LEGEND = ["reachable", "caution", "blocked", "no_road", "closed_road", "limited_road"];

/** @param {() => GeoJSON.Feature[]} shelters gives the latest, whenever the map is redrawn */
export function openAccessMap(shelters) {
  return openMap("logistics", (style) => {
    if (shelters().length > 0) drawVerdicts(style, shelters());
  });
}

/**
 * @param {StyleSpecification} style
 * @param {GeoJSON.Feature[]} features
 */
function drawVerdicts(style, features) {
  style.metadata = { "hinan:legend": LEGEND };
  const { attribution = "" } = /** @type {{attribution?: string}} */ (style.sources.facilities);
  style.sources.access = {
    type: "geojson",
    data: { type: "FeatureCollection", features },
    attribution,
  };
  style.layers = style.layers.filter(
    (layer) => !("source-layer" in layer && layer["source-layer"] === "facilities"),
  );
  style.layers.push({
    id: "access",
    type: "symbol",
    source: "access",
    layout: {
      "icon-image": ["get", "verdict"],
      "icon-size": ["interpolate", ["linear"], ["zoom"], 8, 0.5, 13, 1],
      "icon-allow-overlap": true,
      "text-field": ["step", ["zoom"], "", 13, ["get", "name"]],
      "text-font": ["sans-serif"],
      "text-size": 12,
      "text-anchor": "top",
      "text-offset": [0, 1.1],
      "text-optional": true,
    },
    paint: { "text-color": "#1c2630", "text-halo-color": "#ffffff", "text-halo-width": 2 },
  });
}
