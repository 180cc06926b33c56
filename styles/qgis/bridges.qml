<?xml version="1.0" encoding="UTF-8"?>
<!-- For the features of bridges, road damage and restrictions that are points. -->
<qgis version="3.22.0" styleCategories="Symbology">
  <renderer-v2 type="RuleRenderer">
    <rules key="root">
      <rule key="0" symbol="0" label="通行止め" filter="active AND (passage IN ('closed', 'emergency_only', 'pedestrians_only') OR damage = 'collapsed' OR (passage = 'unknown' AND (damage = 'major' OR coalesce(inspection_grade, 0) = 4)))"/>
      <rule key="1" symbol="1" label="通行に制限" filter="active AND NOT (passage IN ('closed', 'emergency_only', 'pedestrians_only') OR damage = 'collapsed' OR (passage = 'unknown' AND (damage = 'major' OR coalesce(inspection_grade, 0) = 4)))"/>
      <rule key="2" symbol="2" label="規制なし" filter="NOT active"/>
    </rules>
    <symbols>
      <symbol name="0" type="marker"><layer class="SimpleMarker"><Option type="Map"><Option type="QString" name="name" value="cross_fill"/><Option type="QString" name="color" value="#a8380a"/><Option type="QString" name="outline_color" value="#ffffff"/><Option type="QString" name="outline_width" value="0.3"/><Option type="QString" name="size" value="4.5"/></Option></layer></symbol>
      <symbol name="1" type="marker"><layer class="SimpleMarker"><Option type="Map"><Option type="QString" name="name" value="triangle"/><Option type="QString" name="color" value="#855800"/><Option type="QString" name="outline_color" value="#ffffff"/><Option type="QString" name="outline_width" value="0.3"/><Option type="QString" name="size" value="4"/></Option></layer></symbol>
      <symbol name="2" type="marker"><layer class="SimpleMarker"><Option type="Map"><Option type="QString" name="name" value="circle"/><Option type="QString" name="color" value="#505b66"/><Option type="QString" name="outline_color" value="#ffffff"/><Option type="QString" name="outline_width" value="0.3"/><Option type="QString" name="size" value="1.5"/></Option></layer></symbol>
    </symbols>
  </renderer-v2>
</qgis>
