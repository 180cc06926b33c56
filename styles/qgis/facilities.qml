<?xml version="1.0" encoding="UTF-8"?>
<!-- For the features of facilities, shelters or sites. -->
<qgis version="3.22.0" styleCategories="Symbology">
  <renderer-v2 type="RuleRenderer">
    <rules key="root">
      <rule key="0" symbol="0" label="避難場所" filter="usable &lt;&gt; 'no' AND kind IN ('evacuation_site', 'wide_area_site', 'refuge_area') AND status &lt;&gt; 'open'"/>
      <rule key="1" symbol="1" label="開設中" filter="usable &lt;&gt; 'no' AND status = 'open' AND kind &lt;&gt; 'welfare_shelter' AND (kind IN ('evacuation_site', 'wide_area_site', 'refuge_area') OR kind IN ('shelter', 'emergency_shelter', 'temporary_stay')) AND crowding IN ('available', 'unknown')"/>
      <rule key="2" symbol="2" label="混雑" filter="usable &lt;&gt; 'no' AND status = 'open' AND kind &lt;&gt; 'welfare_shelter' AND crowding = 'crowded'"/>
      <rule key="3" symbol="3" label="満員" filter="usable &lt;&gt; 'no' AND status = 'open' AND kind &lt;&gt; 'welfare_shelter' AND crowding = 'full'"/>
      <rule key="4" symbol="4" label="開設の報告なし" filter="usable &lt;&gt; 'no' AND kind IN ('shelter', 'emergency_shelter', 'temporary_stay') AND status &lt;&gt; 'open'"/>
      <rule key="5" symbol="5" label="福祉避難所" filter="usable &lt;&gt; 'no' AND kind = 'welfare_shelter'"/>
      <rule key="6" symbol="6" label="給水・支援" filter="usable &lt;&gt; 'no' AND kind &lt;&gt; 'welfare_shelter' AND NOT kind IN ('evacuation_site', 'wide_area_site', 'refuge_area') AND NOT kind IN ('shelter', 'emergency_shelter', 'temporary_stay')"/>
      <rule key="7" symbol="7" label="使用不可" filter="usable = 'no'"/>
    </rules>
    <symbols>
      <symbol name="0" type="marker"><layer class="SimpleMarker"><Option type="Map"><Option type="QString" name="name" value="triangle"/><Option type="QString" name="color" value="#0b7a3b"/><Option type="QString" name="outline_color" value="#ffffff"/><Option type="QString" name="outline_width" value="0.3"/><Option type="QString" name="size" value="4"/></Option></layer></symbol>
      <symbol name="1" type="marker"><layer class="SimpleMarker"><Option type="Map"><Option type="QString" name="name" value="circle"/><Option type="QString" name="color" value="#0b5cad"/><Option type="QString" name="outline_color" value="#ffffff"/><Option type="QString" name="outline_width" value="0.3"/><Option type="QString" name="size" value="4.5"/></Option></layer></symbol>
      <symbol name="2" type="marker"><layer class="SimpleMarker"><Option type="Map"><Option type="QString" name="name" value="pentagon"/><Option type="QString" name="color" value="#855800"/><Option type="QString" name="outline_color" value="#ffffff"/><Option type="QString" name="outline_width" value="0.3"/><Option type="QString" name="size" value="4.5"/></Option></layer></symbol>
      <symbol name="3" type="marker"><layer class="SimpleMarker"><Option type="Map"><Option type="QString" name="name" value="square"/><Option type="QString" name="color" value="#a8380a"/><Option type="QString" name="outline_color" value="#ffffff"/><Option type="QString" name="outline_width" value="0.3"/><Option type="QString" name="size" value="4"/></Option></layer></symbol>
      <symbol name="4" type="marker"><layer class="SimpleMarker"><Option type="Map"><Option type="QString" name="name" value="circle"/><Option type="QString" name="color" value="#ffffff"/><Option type="QString" name="outline_color" value="#505b66"/><Option type="QString" name="outline_width" value="0.3"/><Option type="QString" name="size" value="3"/></Option></layer></symbol>
      <symbol name="5" type="marker"><layer class="SimpleMarker"><Option type="Map"><Option type="QString" name="name" value="star"/><Option type="QString" name="color" value="#0b5cad"/><Option type="QString" name="outline_color" value="#ffffff"/><Option type="QString" name="outline_width" value="0.3"/><Option type="QString" name="size" value="5"/></Option></layer></symbol>
      <symbol name="6" type="marker"><layer class="SimpleMarker"><Option type="Map"><Option type="QString" name="name" value="diamond"/><Option type="QString" name="color" value="#00727a"/><Option type="QString" name="outline_color" value="#ffffff"/><Option type="QString" name="outline_width" value="0.3"/><Option type="QString" name="size" value="4"/></Option></layer></symbol>
      <symbol name="7" type="marker"><layer class="SimpleMarker"><Option type="Map"><Option type="QString" name="name" value="cross2"/><Option type="QString" name="color" value="#a8380a"/><Option type="QString" name="outline_color" value="#a8380a"/><Option type="QString" name="outline_width" value="0.3"/><Option type="QString" name="size" value="3.5"/></Option></layer></symbol>
    </symbols>
  </renderer-v2>
</qgis>
