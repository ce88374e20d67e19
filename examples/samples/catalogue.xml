<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE catalogue [
  <!ELEMENT catalogue (plant+)>
  <!ELEMENT plant (#PCDATA)>
  <!ATTLIST catalogue xmlns CDATA #FIXED "urn:example:plants">
  <!ATTLIST plant id ID #REQUIRED light (sun | shade) "sun">
  <!ENTITY genus "Saxifraga">
]>
<catalogue>
  <!-- Rock garden -->
  <plant id="p1">&genus; oppositifolia</plant>
  <plant id="p2" light="shade">&genus; &#215; urbium<![CDATA[ (<30 cm)]]></plant>
</catalogue>
