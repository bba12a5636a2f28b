<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<!-- Written by maplabel, which replaces it on each run. Delete this line to keep your edits. -->
<qgis version="3.22.0" styleCategories="Symbology|Labeling" labelsEnabled="1">
  <renderer-v2 type="RuleRenderer"><rules key="markers">
    <rule key="markers-0" symbol="0" label="towns" filter="&quot;lbl_style&quot; = 0 AND lower(to_string(&quot;lbl_marker&quot;)) IN ('true', 't', '1')"/>
  </rules><symbols>
    <symbol type="marker" name="0" alpha="1"><layer class="SimpleMarker" enabled="1"><Option type="Map"><Option type="QString" name="name" value="circle"/><Option type="QString" name="color" value="179,56,44,255"/><Option type="QString" name="size" value="4"/><Option type="QString" name="size_unit" value="Pixel"/><Option type="QString" name="outline_style" value="no"/><Option type="QString" name="outline_color" value="0,0,0,0"/><Option type="QString" name="outline_width" value="1"/><Option type="QString" name="outline_width_unit" value="Pixel"/></Option></layer></symbol>
  </symbols></renderer-v2>
  <labeling type="simple">
    <settings calloutType="simple">
      <text-style fieldName="lbl_text" isExpression="0" allowHtml="0" fontFamily="Noto Sans" fontSize="11" fontSizeUnit="Pixel" fontWeight="50" fontItalic="0" fontKerning="1" fontLetterSpacing="0" textColor="31,35,40,255" textOpacity="1" multilineHeight="0.7500">
        <text-buffer bufferDraw="1" bufferSize="1.25" bufferSizeUnits="Pixel" bufferColor="255,255,255,255" bufferOpacity="1" bufferJoinStyle="128" bufferNoFill="1"/>
      </text-style>
      <text-format multilineAlign="3" wrapChar=""/>
      <placement placement="1" overlapHandling="AllowOverlapAtNoCost" allowDegraded="1"/>
      <rendering drawLabels="1" displayAll="1" obstacle="0" labelPerPart="0"/>
      <dd_properties><Option type="Map"><Option type="QString" name="type" value="collection"/><Option type="Map" name="properties">
        <Option type="Map" name="PositionX"><Option type="bool" name="active" value="true"/><Option type="QString" name="field" value="lbl_x"/><Option type="int" name="type" value="2"/></Option>
        <Option type="Map" name="PositionY"><Option type="bool" name="active" value="true"/><Option type="QString" name="field" value="lbl_y"/><Option type="int" name="type" value="2"/></Option>
        <Option type="Map" name="Hali"><Option type="bool" name="active" value="true"/><Option type="QString" name="field" value="lbl_halign"/><Option type="int" name="type" value="2"/></Option>
        <Option type="Map" name="Vali"><Option type="bool" name="active" value="true"/><Option type="QString" name="field" value="lbl_valign"/><Option type="int" name="type" value="2"/></Option>
        <Option type="Map" name="Size"><Option type="bool" name="active" value="true"/><Option type="QString" name="field" value="lbl_size"/><Option type="int" name="type" value="2"/></Option>
        <Option type="Map" name="Show"><Option type="bool" name="active" value="true"/><Option type="QString" name="expression" value="&quot;lbl_status&quot; &lt;&gt; 'dropped'"/><Option type="int" name="type" value="3"/></Option>
        <Option type="Map" name="MultiLineAlignment"><Option type="bool" name="active" value="true"/><Option type="QString" name="expression" value="coalesce(&quot;lbl_halign&quot;, 'Left')"/><Option type="int" name="type" value="3"/></Option>
        <Option type="Map" name="CalloutDraw"><Option type="bool" name="active" value="true"/><Option type="QString" name="expression" value="lower(to_string(&quot;lbl_leader&quot;)) IN ('true', 't', '1')"/><Option type="int" name="type" value="3"/></Option></Option></Option></dd_properties>
      <callout type="simple"><Option type="Map"><Option type="QString" name="enabled" value="1"/><Option type="QString" name="lineSymbol" value="&lt;symbol type=&quot;line&quot; name=&quot;symbol&quot; alpha=&quot;1&quot;&gt;&lt;layer class=&quot;SimpleLine&quot; enabled=&quot;1&quot;&gt;&lt;Option type=&quot;Map&quot;&gt;&lt;Option type=&quot;QString&quot; name=&quot;line_color&quot; value=&quot;31,35,40,166&quot;/&gt;&lt;Option type=&quot;QString&quot; name=&quot;line_width&quot; value=&quot;0.7&quot;/&gt;&lt;Option type=&quot;QString&quot; name=&quot;line_width_unit&quot; value=&quot;Pixel&quot;/&gt;&lt;/Option&gt;&lt;/layer&gt;&lt;/symbol&gt;"/></Option></callout>
    </settings>
  </labeling>
</qgis>
