<?xml version="1.0" encoding="UTF-8"?>
<!-- For tiles of shelters, restrictions, bridges, road_damage and emergency_roads. -->
<qgis version="3.22.0" styleCategories="Symbology">
  <renderer type="basic">
    <styles>
      <style name="緊急輸送道路" layer="emergency_roads" geometry="1" enabled="1" min-zoom="-1" max-zoom="-1" expression="">
        <symbols><symbol name="0" type="line"><layer class="SimpleLine"><Option type="Map"><Option type="QString" name="line_color" value="#00727a"/><Option type="QString" name="line_width" value="0.7"/><Option type="QString" name="line_style" value="solid"/><Option type="QString" name="capstyle" value="flat"/></Option></layer></symbol></symbols>
      </style>
      <style name="通行止め" layer="restrictions" geometry="1" enabled="1" min-zoom="-1" max-zoom="-1" expression="active AND (passage IN ('closed', 'emergency_only', 'pedestrians_only') OR damage = 'collapsed' OR (passage = 'unknown' AND (damage = 'major' OR coalesce(inspection_grade, 0) = 4)))">
        <symbols><symbol name="0" type="line"><layer class="SimpleLine"><Option type="Map"><Option type="QString" name="line_color" value="#a8380a"/><Option type="QString" name="line_width" value="1.2"/><Option type="QString" name="line_style" value="solid"/><Option type="QString" name="capstyle" value="flat"/></Option></layer></symbol></symbols>
      </style>
      <style name="通行に制限" layer="restrictions" geometry="1" enabled="1" min-zoom="-1" max-zoom="-1" expression="active AND NOT (passage IN ('closed', 'emergency_only', 'pedestrians_only') OR damage = 'collapsed' OR (passage = 'unknown' AND (damage = 'major' OR coalesce(inspection_grade, 0) = 4)))">
        <symbols><symbol name="0" type="line"><layer class="SimpleLine"><Option type="Map"><Option type="QString" name="line_color" value="#855800"/><Option type="QString" name="line_width" value="1"/><Option type="QString" name="line_style" value="dash"/><Option type="QString" name="capstyle" value="flat"/></Option></layer></symbol></symbols>
      </style>
      <style name="規制なし" layer="restrictions" geometry="1" enabled="1" min-zoom="-1" max-zoom="-1" expression="NOT active">
        <symbols><symbol name="0" type="line"><layer class="SimpleLine"><Option type="Map"><Option type="QString" name="line_color" value="#505b66"/><Option type="QString" name="line_width" value="0.4"/><Option type="QString" name="line_style" value="dot"/><Option type="QString" name="capstyle" value="flat"/></Option></layer></symbol></symbols>
      </style>
      <style name="複数の地点" layer="shelters" geometry="0" enabled="1" min-zoom="-1" max-zoom="-1" expression="point_count &gt; 1">
        <symbols><symbol name="0" type="marker"><layer class="SimpleMarker"><Option type="Map"><Option type="QString" name="name" value="hexagon"/><Option type="QString" name="color" value="#505b66"/><Option type="QString" name="outline_color" value="#ffffff"/><Option type="QString" name="outline_width" value="0.3"/><Option type="QString" name="size" value="5"/></Option></layer></symbol></symbols>
      </style>
      <style name="通行止め" layer="bridges" geometry="0" enabled="1" min-zoom="-1" max-zoom="-1" expression="active AND (passage IN ('closed', 'emergency_only', 'pedestrians_only') OR damage = 'collapsed' OR (passage = 'unknown' AND (damage = 'major' OR coalesce(inspection_grade, 0) = 4)))">
        <symbols><symbol name="0" type="marker"><layer class="SimpleMarker"><Option type="Map"><Option type="QString" name="name" value="cross_fill"/><Option type="QString" name="color" value="#a8380a"/><Option type="QString" name="outline_color" value="#ffffff"/><Option type="QString" name="outline_width" value="0.3"/><Option type="QString" name="size" value="4.5"/></Option></layer></symbol></symbols>
      </style>
      <style name="通行止め" layer="road_damage" geometry="0" enabled="1" min-zoom="-1" max-zoom="-1" expression="active AND (passage IN ('closed', 'emergency_only', 'pedestrians_only') OR damage = 'collapsed' OR (passage = 'unknown' AND (damage = 'major' OR coalesce(inspection_grade, 0) = 4)))">
        <symbols><symbol name="0" type="marker"><layer class="SimpleMarker"><Option type="Map"><Option type="QString" name="name" value="cross_fill"/><Option type="QString" name="color" value="#a8380a"/><Option type="QString" name="outline_color" value="#ffffff"/><Option type="QString" name="outline_width" value="0.3"/><Option type="QString" name="size" value="4.5"/></Option></layer></symbol></symbols>
      </style>
      <style name="通行に制限" layer="bridges" geometry="0" enabled="1" min-zoom="-1" max-zoom="-1" expression="active AND NOT (passage IN ('closed', 'emergency_only', 'pedestrians_only') OR damage = 'collapsed' OR (passage = 'unknown' AND (damage = 'major' OR coalesce(inspection_grade, 0) = 4)))">
        <symbols><symbol name="0" type="marker"><layer class="SimpleMarker"><Option type="Map"><Option type="QString" name="name" value="triangle"/><Option type="QString" name="color" value="#855800"/><Option type="QString" name="outline_color" value="#ffffff"/><Option type="QString" name="outline_width" value="0.3"/><Option type="QString" name="size" value="4"/></Option></layer></symbol></symbols>
      </style>
      <style name="通行に制限" layer="road_damage" geometry="0" enabled="1" min-zoom="-1" max-zoom="-1" expression="active AND NOT (passage IN ('closed', 'emergency_only', 'pedestrians_only') OR damage = 'collapsed' OR (passage = 'unknown' AND (damage = 'major' OR coalesce(inspection_grade, 0) = 4)))">
        <symbols><symbol name="0" type="marker"><layer class="SimpleMarker"><Option type="Map"><Option type="QString" name="name" value="triangle"/><Option type="QString" name="color" value="#855800"/><Option type="QString" name="outline_color" value="#ffffff"/><Option type="QString" name="outline_width" value="0.3"/><Option type="QString" name="size" value="4"/></Option></layer></symbol></symbols>
      </style>
      <style name="規制なし" layer="bridges" geometry="0" enabled="1" min-zoom="-1" max-zoom="-1" expression="NOT active">
        <symbols><symbol name="0" type="marker"><layer class="SimpleMarker"><Option type="Map"><Option type="QString" name="name" value="circle"/><Option type="QString" name="color" value="#505b66"/><Option type="QString" name="outline_color" value="#ffffff"/><Option type="QString" name="outline_width" value="0.3"/><Option type="QString" name="size" value="1.5"/></Option></layer></symbol></symbols>
      </style>
      <style name="大型車可" layer="shelters" geometry="0" enabled="1" min-zoom="-1" max-zoom="-1" expression="large_vehicle = 'yes'">
        <symbols><symbol name="0" type="marker"><layer class="SimpleMarker"><Option type="Map"><Option type="QString" name="name" value="circle"/><Option type="QString" name="color" value="#0b5cad"/><Option type="QString" name="outline_color" value="#ffffff"/><Option type="QString" name="outline_width" value="0.3"/><Option type="QString" name="size" value="4"/></Option></layer></symbol></symbols>
      </style>
      <style name="大型車不可" layer="shelters" geometry="0" enabled="1" min-zoom="-1" max-zoom="-1" expression="large_vehicle IN ('no', 'not_now')">
        <symbols><symbol name="0" type="marker"><layer class="SimpleMarker"><Option type="Map"><Option type="QString" name="name" value="square"/><Option type="QString" name="color" value="#a8380a"/><Option type="QString" name="outline_color" value="#ffffff"/><Option type="QString" name="outline_width" value="0.3"/><Option type="QString" name="size" value="4"/></Option></layer></symbol></symbols>
      </style>
      <style name="大型車の可否不明" layer="shelters" geometry="0" enabled="1" min-zoom="-1" max-zoom="-1" expression="large_vehicle = 'unknown'">
        <symbols><symbol name="0" type="marker"><layer class="SimpleMarker"><Option type="Map"><Option type="QString" name="name" value="circle"/><Option type="QString" name="color" value="#ffffff"/><Option type="QString" name="outline_color" value="#505b66"/><Option type="QString" name="outline_width" value="0.3"/><Option type="QString" name="size" value="3"/></Option></layer></symbol></symbols>
      </style>
    </styles>
  </renderer>
</qgis>
