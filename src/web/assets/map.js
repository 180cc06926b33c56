// The map that the pages share. Its library is large, so nothing here is loaded until it is wanted.

import { element, find, text } from "./page.js";
import { json, part } from "./server.js";

/** @import * as MapLibre from "maplibre-gl" */
/** @typedef {[lon: number, lat: number]} Position */
/** @typedef {(style: MapLibre.StyleSpecification) => void} Restyle */
/** @typedef {{position: Position, marker: HTMLElement}} Pin */

/** A style holds the time before which a status is unconfirmed, so it grows old. */
const STYLE_LIFE_MS = 600_000;
const FINGER_PX = 10;
/** Keeps what is framed clear of the zoom buttons. */
const FRAME_PX = { top: 48, right: 72, bottom: 48, left: 40 };

const panel = find("#map-panel", HTMLElement);

/**
 * Draws the map, or says why there is none.
 * @param {string} name of one of the server's styles
 * @param {Restyle} restyle changes it to suit the page
 */
export async function openMap(name, restyle = () => {}) {
  panel.hidden = false;
  let reason = "map.not_built";
  try {
    if (!panel.dataset.library) throw new Error("built without npm");
    reason = "map.no_webgl";
    if (!document.createElement("canvas").getContext("webgl2")) throw new Error("no WebGL");
    reason = "map.not_loaded";
    const url = new URL(panel.dataset.library, location.href).href;
    document.head.prepend(element("link", { rel: "stylesheet", href: url.replace(/mjs$/, "css") }));
    const [library, style] = await Promise.all([import(url), fetchStyle(name)]);
    const map = new PageMap(library, name, style, restyle);
    await map.gl.once("style.load");
    return map;
  } catch {
    panel.replaceChildren(element("p", { className: "notice", role: "status" }, text(reason)));
    panel.classList.add("absent");
    return undefined;
  }
}

/**
 * The style names the server by its public address, and the page may have been opened by another.
 * @param {string} name
 * @returns {Promise<MapLibre.StyleSpecification>}
 */
async function fetchStyle(name) {
  const style = await json(`styles/${name}.json`);
  const publicUrl = style.sprite.replace(/styles\/sprite$/, "");
  return JSON.parse(JSON.stringify(style).replaceAll(publicUrl, new URL(".", location.href).href));
}

export class PageMap {
  /** @type {MapLibre.Marker[]} */
  markers = [];
  /** @type {GeoJSON.FeatureCollection} */
  lines = { type: "FeatureCollection", features: [] };
  styledAt = Date.now();

  /**
   * @param {typeof MapLibre} library
   * @param {string} name
   * @param {MapLibre.StyleSpecification} style
   * @param {Restyle} restyle
   */
  constructor(library, name, style, restyle) {
    this.name = name;
    this.library = library;
    this.style = style;
    this.restyle = restyle;
    this.gl = new library.Map({
      container: "map",
      style: this.pageStyle(),
      bounds: JSON.parse(panel.dataset.bounds ?? "null"),
      fitBoundsOptions: { padding: 30, maxZoom: 15 },
      hash: "map",
      maxZoom: 18,
      dragRotate: false,
      touchPitch: false,
      // On a phone the map is in the scrolling page, and must not trap the finger.
      cooperativeGestures: matchMedia("(pointer: coarse) and (width < 56rem)").matches,
      attributionControl: { compact: false },
      locale: {
        "Map.Title": text("map.label"),
        "NavigationControl.ZoomIn": text("map.zoom_in"),
        "NavigationControl.ZoomOut": text("map.zoom_out"),
        "Popup.Close": text("map.close"),
        "CooperativeGesturesHandler.MobileHelpText": text("map.two_fingers"),
      },
    });
    this.gl.touchZoomRotate.disableRotation();
    this.gl.addControl(new library.NavigationControl({ showCompass: false }));
    this.gl.addControl(new library.ScaleControl({}), "top-left");
    // A base map that cannot be reached leaves the rest as useful as it was.
    this.gl.on("error", ({ error }) => console.warn(error.message));
    this.popup = new library.Popup({ maxWidth: "min(20rem, 80vw)", offset: 14 });
    Object.assign(panel, { map: this.gl });
  }

  pageStyle() {
    const style = structuredClone(this.style);
    this.restyle(style);
    drawLegend(style);
    style.sources.lines = { type: "geojson", data: this.lines };
    const underSymbols = style.layers.findIndex((layer) => layer.id === "limited-roads");
    style.layers.splice(underSymbols < 0 ? style.layers.length : underSymbols, 0, {
      id: "lines",
      type: "line",
      source: "lines",
      layout: { "line-cap": "round", "line-join": "round" },
      paint: {
        "line-color": ["match", ["get", "verdict"], "blocked", "#8a949e", "#0b5cad"],
        "line-width": 7,
        "line-opacity": 0.8,
      },
    });
    style.layers.push({
      id: "marks",
      type: "circle",
      source: "lines",
      filter: ["==", ["geometry-type"], "Point"],
      paint: {
        "circle-radius": 16,
        "circle-opacity": 0,
        "circle-stroke-color": "#1c2630",
        "circle-stroke-width": 3,
      },
    });
    return style;
  }

  /** Applies `restyle` again, after what it depends on has changed. */
  redraw() {
    this.gl.setStyle(this.pageStyle());
  }

  /** Asks again for the tiles in view. Those that have not changed cost a 304. */
  async refresh() {
    for (const [id, source] of Object.entries(this.style.sources)) {
      if (source.type === "vector" && this.gl.getSource(id)) this.gl.refreshTiles(id);
    }
    if (Date.now() - this.styledAt < STYLE_LIFE_MS) return;
    this.styledAt = Date.now();
    this.style = await fetchStyle(this.name).catch(() => this.style);
    this.redraw();
  }

  /**
   * Calls `onTap` with the record under a tap, if any. A tap on a cluster zooms into it instead.
   * @param {(position: Position, record?: {id: string, layer: string}) => void} onTap
   */
  onTap(onTap) {
    this.gl.on("click", ({ point: { x, y }, lngLat, originalEvent: { target } }) => {
      if (target instanceof Element && target.closest("button")) return;
      const under = this.gl.queryRenderedFeatures([
        [x - FINGER_PX, y - FINGER_PX],
        [x + FINGER_PX, y + FINGER_PX],
      ]);
      const hit = under.find(
        ({ layer, properties }) =>
          layer.type !== "fill" && (properties.id || properties.point_count),
      );
      if (hit?.properties.point_count)
        this.gl.easeTo({ center: lngLat, zoom: this.gl.getZoom() + 2 });
      else
        onTap(
          lngLat.wrap().toArray(),
          hit && { id: hit.properties.id, layer: hit.sourceLayer ?? hit.source },
        );
    });
  }

  /**
   * @param {string} id
   * @param {Position} position
   */
  async describe(id, position) {
    const about = await part("record", { id }).catch(() => undefined);
    const content = element(
      "div",
      about ? { innerHTML: about } : { textContent: text("live.offline") },
    );
    this.popup.setLngLat(position).setDOMContent(content).addTo(this.gl);
  }

  /** @param {Pin[]} pins */
  pin(pins) {
    for (const marker of this.markers) marker.remove();
    this.markers = pins.map(({ position, marker }) =>
      new this.library.Marker({ element: marker }).setLngLat(position).addTo(this.gl),
    );
  }

  /** @param {GeoJSON.Feature[]} features */
  trace(features) {
    this.lines = { type: "FeatureCollection", features };
    /** @type {MapLibre.GeoJSONSource | undefined} */ (this.gl.getSource("lines"))?.setData(
      this.lines,
    );
  }

  /** @param {Position[]} positions */
  frame(positions) {
    if (positions.length === 0) return;
    const bounds = new this.library.LngLatBounds();
    for (const position of positions) bounds.extend(position);
    this.gl.fitBounds(bounds, { padding: FRAME_PX, maxZoom: 16, animate: false });
  }
}

/**
 * The style carries its own legend, so that the two cannot drift apart.
 * @param {MapLibre.StyleSpecification} style
 */
function drawLegend(style) {
  const metadata = /** @type {Record<string, string[]>} */ (style.metadata);
  const entries = metadata["hinan:legend"].map((icon) => {
    const sign = element("img", {
      src: `${panel.dataset.icons}#${icon}`,
      alt: "",
      width: 22,
      height: 22,
    });
    return element("li", {}, sign, text(`legend.${icon}`));
  });
  find("#legend", HTMLElement).replaceChildren(...entries);
}
