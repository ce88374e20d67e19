<?xml version="1.0" encoding="UTF-8"?>
<rss version="2.0" xmlns:dc="http://purl.org/dc/elements/1.1/">
  <channel>
    <title>Alpine garden notes</title>
    <link>https://garden.example/</link>
    <description>What is in flower on the scree bed</description>
    <item>
      <title>Purple saxifrage opens at −2 °C</title>
      <link>https://garden.example/notes?id=41&amp;lang=en</link>
      <guid isPermaLink="false">note-41</guid>
      <pubDate>Mon, 03 Mar 2025 08:15:00 GMT</pubDate>
      <category>flowering</category>
      <category>frost</category>
      <description><![CDATA[<p>The first cushion is in bloom, <em>nine days</em> early.</p>]]></description>
    </item>
    <item>
      <title>Grit &amp; loam: a mix for troughs</title>
      <link>https://garden.example/notes?id=42&amp;lang=en</link>
      <guid isPermaLink="false">note-42</guid>
      <pubDate>Sat, 15 Mar 2025 16:40:00 GMT</pubDate>
      <dc:subject>soil</dc:subject>
      <description>Two parts grit to one of loam keeps the pH &gt; 7.</description>
    </item>
    <item>
      <title><![CDATA[Seed list: <20 packets left]]></title>
      <link>https://garden.example/notes?id=43&amp;lang=en</link>
      <guid isPermaLink="false">note-43</guid>
      <pubDate>Tue, 01 Apr 2025 11:00:00 GMT</pubDate>
      <enclosure url="https://garden.example/seeds.pdf" length="48213" type="application/pdf"/>
    </item>
  </channel>
</rss>
