<?xml version="1.0" encoding="UTF-8"?>
<!-- For tiles of facilities, restrictions and hazard_zones. -->
<qgis version="3.22.0" styleCategories="Symbology">
  <renderer type="basic">
    <styles>
      <style name="危険区域" layer="hazard_zones" geometry="2" enabled="1" min-zoom="-1" max-zoom="-1" expression="">
        <symbols><symbol name="0" type="fill"><layer class="SimpleFill"><Option type="Map"><Option type="QString" name="color" value="#a8380a"/><Option type="QString" name="style" value="b_diagonal"/><Option type="QString" name="outline_color" value="#a8380a"/><Option type="QString" name="outline_width" value="0.2"/></Option></layer></symbol></symbols>
      </style>
      <style name="通行止め" layer="restrictions" geometry="1" enabled="1" min-zoom="-1" max-zoom="-1" expression="active AND (passage IN ('closed', 'emergency_only', 'pedestrians_only') OR damage = 'collapsed' OR (passage = 'unknown' AND (damage = 'major' OR coalesce(inspection_grade, 0) = 4)))">
        <symbols><symbol name="0" type="line"><layer class="SimpleLine"><Option type="Map"><Option type="QString" name="line_color" value="#a8380a"/><Option type="QString" name="line_width" value="1.2"/><Option type="QString" name="line_style" value="solid"/><Option type="QString" name="capstyle" value="flat"/></Option></layer></symbol></symbols>
      </style>
      <style name="通行に制限" layer="restrictions" geometry="1" enabled="1" min-zoom="-1" max-zoom="-1" expression="active AND NOT (passage IN ('closed', 'emergency_only', 'pedestrians_only') OR damage = 'collapsed' OR (passage = 'unknown' AND (damage = 'major' OR coalesce(inspection_grade, 0) = 4)))">
        <symbols><symbol name="0" type="line"><layer class="SimpleLine"><Option type="Map"><Option type="QString" name="line_color" value="#855800"/><Option type="QString" name="line_width" value="1"/><Option type="QString" name="line_style" value="dash"/><Option type="QString" name="capstyle" value="flat"/></Option></layer></symbol></symbols>
      </style>
      <style name="複数の地点" layer="facilities" geometry="0" enabled="1" min-zoom="-1" max-zoom="-1" expression="point_count &gt; 1">
        <symbols><symbol name="0" type="marker"><layer class="SimpleMarker"><Option type="Map"><Option type="QString" name="name" value="hexagon"/><Option type="QString" name="color" value="#505b66"/><Option type="QString" name="outline_color" value="#ffffff"/><Option type="QString" name="outline_width" value="0.3"/><Option type="QString" name="size" value="5"/></Option></layer></symbol></symbols>
      </style>
      <style name="避難場所" layer="facilities" geometry="0" enabled="1" min-zoom="-1" max-zoom="-1" expression="usable &lt;&gt; 'no' AND kind IN ('evacuation_site', 'wide_area_site', 'refuge_area') AND status &lt;&gt; 'open'">
        <symbols><symbol name="0" type="marker"><layer class="SimpleMarker"><Option type="Map"><Option type="QString" name="name" value="triangle"/><Option type="QString" name="color" value="#0b7a3b"/><Option type="QString" name="outline_color" value="#ffffff"/><Option type="QString" name="outline_width" value="0.3"/><Option type="QString" name="size" value="4"/></Option></layer></symbol></symbols>
      </style>
      <style name="開設中" layer="facilities" geometry="0" enabled="1" min-zoom="-1" max-zoom="-1" expression="usable &lt;&gt; 'no' AND status = 'open' AND kind &lt;&gt; 'welfare_shelter' AND (kind IN ('evacuation_site', 'wide_area_site', 'refuge_area') OR kind IN ('shelter', 'emergency_shelter', 'temporary_stay')) AND crowding IN ('available', 'unknown')">
        <symbols><symbol name="0" type="marker"><layer class="SimpleMarker"><Option type="Map"><Option type="QString" name="name" value="circle"/><Option type="QString" name="color" value="#0b5cad"/><Option type="QString" name="outline_color" value="#ffffff"/><Option type="QString" name="outline_width" value="0.3"/><Option type="QString" name="size" value="4.5"/></Option></layer></symbol></symbols>
      </style>
      <style name="混雑" layer="facilities" geometry="0" enabled="1" min-zoom="-1" max-zoom="-1" expression="usable &lt;&gt; 'no' AND status = 'open' AND kind &lt;&gt; 'welfare_shelter' AND crowding = 'crowded'">
        <symbols><symbol name="0" type="marker"><layer class="SimpleMarker"><Option type="Map"><Option type="QString" name="name" value="pentagon"/><Option type="QString" name="color" value="#855800"/><Option type="QString" name="outline_color" value="#ffffff"/><Option type="QString" name="outline_width" value="0.3"/><Option type="QString" name="size" value="4.5"/></Option></layer></symbol></symbols>
      </style>
      <style name="満員" layer="facilities" geometry="0" enabled="1" min-zoom="-1" max-zoom="-1" expression="usable &lt;&gt; 'no' AND status = 'open' AND kind &lt;&gt; 'welfare_shelter' AND crowding = 'full'">
        <symbols><symbol name="0" type="marker"><layer class="SimpleMarker"><Option type="Map"><Option type="QString" name="name" value="square"/><Option type="QString" name="color" value="#a8380a"/><Option type="QString" name="outline_color" value="#ffffff"/><Option type="QString" name="outline_width" value="0.3"/><Option type="QString" name="size" value="4"/></Option></layer></symbol></symbols>
      </style>
      <style name="開設の報告なし" layer="facilities" geometry="0" enabled="1" min-zoom="-1" max-zoom="-1" expression="usable &lt;&gt; 'no' AND kind IN ('shelter', 'emergency_shelter', 'temporary_stay') AND status &lt;&gt; 'open'">
        <symbols><symbol name="0" type="marker"><layer class="SimpleMarker"><Option type="Map"><Option type="QString" name="name" value="circle"/><Option type="QString" name="color" value="#ffffff"/><Option type="QString" name="outline_color" value="#505b66"/><Option type="QString" name="outline_width" value="0.3"/><Option type="QString" name="size" value="3"/></Option></layer></symbol></symbols>
      </style>
      <style name="福祉避難所" layer="facilities" geometry="0" enabled="1" min-zoom="-1" max-zoom="-1" expression="usable &lt;&gt; 'no' AND kind = 'welfare_shelter'">
        <symbols><symbol name="0" type="marker"><layer class="SimpleMarker"><Option type="Map"><Option type="QString" name="name" value="star"/><Option type="QString" name="color" value="#0b5cad"/><Option type="QString" name="outline_color" value="#ffffff"/><Option type="QString" name="outline_width" value="0.3"/><Option type="QString" name="size" value="5"/></Option></layer></symbol></symbols>
      </style>
      <style name="給水・支援" layer="facilities" geometry="0" enabled="1" min-zoom="-1" max-zoom="-1" expression="usable &lt;&gt; 'no' AND kind &lt;&gt; 'welfare_shelter' AND NOT kind IN ('evacuation_site', 'wide_area_site', 'refuge_area') AND NOT kind IN ('shelter', 'emergency_shelter', 'temporary_stay')">
        <symbols><symbol name="0" type="marker"><layer class="SimpleMarker"><Option type="Map"><Option type="QString" name="name" value="diamond"/><Option type="QString" name="color" value="#00727a"/><Option type="QString" name="outline_color" value="#ffffff"/><Option type="QString" name="outline_width" value="0.3"/><Option type="QString" name="size" value="4"/></Option></layer></symbol></symbols>
      </style>
      <style name="使用不可" layer="facilities" geometry="0" enabled="1" min-zoom="-1" max-zoom="-1" expression="usable = 'no'">
        <symbols><symbol name="0" type="marker"><layer class="SimpleMarker"><Option type="Map"><Option type="QString" name="name" value="cross2"/><Option type="QString" name="color" value="#a8380a"/><Option type="QString" name="outline_color" value="#a8380a"/><Option type="QString" name="outline_width" value="0.3"/><Option type="QString" name="size" value="3.5"/></Option></layer></symbol></symbols>
      </style>
    </styles>
  </renderer>
</qgis>
