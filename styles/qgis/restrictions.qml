<?xml version="1.0" encoding="UTF-8"?>
<!-- For the features of restrictions that are lines. -->
<qgis version="3.22.0" styleCategories="Symbology">
  <renderer-v2 type="RuleRenderer">
    <rules key="root">
      <rule key="0" symbol="0" label="通行止め" filter="active AND (passage IN ('closed', 'emergency_only', 'pedestrians_only') OR damage = 'collapsed' OR (passage = 'unknown' AND (damage = 'major' OR coalesce(inspection_grade, 0) = 4)))"/>
      <rule key="1" symbol="1" label="通行に制限" filter="active AND NOT (passage IN ('closed', 'emergency_only', 'pedestrians_only') OR damage = 'collapsed' OR (passage = 'unknown' AND (damage = 'major' OR coalesce(inspection_grade, 0) = 4)))"/>
      <rule key="2" symbol="2" label="規制なし" filter="NOT active"/>
    </rules>
    <symbols>
      <symbol name="0" type="line"><layer class="SimpleLine"><Option type="Map"><Option type="QString" name="line_color" value="#a8380a"/><Option type="QString" name="line_width" value="1.2"/><Option type="QString" name="line_style" value="solid"/><Option type="QString" name="capstyle" value="flat"/></Option></layer></symbol>
      <symbol name="1" type="line"><layer class="SimpleLine"><Option type="Map"><Option type="QString" name="line_color" value="#855800"/><Option type="QString" name="line_width" value="1"/><Option type="QString" name="line_style" value="dash"/><Option type="QString" name="capstyle" value="flat"/></Option></layer></symbol>
      <symbol name="2" type="line"><layer class="SimpleLine"><Option type="Map"><Option type="QString" name="line_color" value="#505b66"/><Option type="QString" name="line_width" value="0.4"/><Option type="QString" name="line_style" value="dot"/><Option type="QString" name="capstyle" value="flat"/></Option></layer></symbol>
    </symbols>
  </renderer-v2>
</qgis>
