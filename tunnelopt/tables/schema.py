"""Every table's columns, and the one table of synonyms for their headers.

Synonyms are split at `|`. `?` marks one that counts only if no other matches, and `=unit` one that
implies a unit. A column's own name, less its unit, always matches.
"""

from dataclasses import dataclass

SYNONYMS = {
    "from": "from|start|begin|chainage|station|from chainage|start chainage|chainage from|"
    "chainage start|from ch|ch from|start ch|start station|from station|chainage range|?range|"
    "起点|起始|起|起点里程|起始里程|开始里程|起里程|起点桩号|起始桩号|里程起点|里程|桩号|起讫里程|"
    "起止里程|起迄里程|起讫桩号|起止桩号|里程范围|里程段落|里程段|?段落|?区段",
    "to": "to|end|stop|to chainage|end chainage|chainage to|chainage end|to ch|ch to|end ch|"
    "end station|to station|until|"
    "讫点|终点|终止|止|讫|终点里程|终止里程|结束里程|止里程|讫点里程|终点桩号|"
    "终止桩号|里程终点",
    "position": "at|position|location|junction|junction chainage|交汇里程|交会里程|交点里程|"
    "与正洞交汇里程|与正洞交会里程|"
    "与正洞交点里程|与正洞相交里程|正洞里程|中心里程|位置",
    "length": "length|section length|?distance|长度|段长|段落长度|分段长度|区段长度|?工作量",
    "grade": "grade|rock grade|rock class|rock mass class|ground class|ground grade|"
    "rock mass grade|surrounding rock grade|?class|?rock|?ground|?rock type|?ground type|"
    "围岩级别|围岩等级|围岩分级|?围岩|?级别|?等级|?围岩类别|?围岩分类",
    "mode": "mode|crew mode|construction mode|?crew|?method|?construction method|"
    "?excavation method|施工模式|模式|?施工方法|?施工方式|?工法|?班组",
    "portal": "portal|portal rate|portal advance|portal advance rate|portal speed|rate from portal|"
    "正洞|洞口|进出口|正洞进度|正洞进度指标|正洞自身成洞|正洞自身成洞进度|洞口进度|进出口进度|正洞施工进度|"
    "正洞月进度=m/月|正洞月进尺=m/月|正洞日进度=m/天|正洞日进尺=m/天",
    "adit": "adit|adit rate|adit advance|adit advance rate|adit speed|rate from adit|"
    "辅助坑道|斜井|"
    "辅助坑道施工正洞进度|辅助坑道施工正洞|辅助坑道进度|辅助坑道进度指标|利用辅助坑道|斜井进度|"
    "辅助坑道月进度=m/月|辅助坑道月进尺=m/月|辅助坑道日进度=m/天|辅助坑道日进尺=m/天",
    "material": "material|materials|material cost|材料费|材料成本|材料单价|材料费用|材料",
    "min_faces": "min faces|minimum faces|?faces|?number of faces|工作面数量|工作面数|工作面个数|"
    "最少工作面|最少工作面数|最小工作面数",
    "labour": "labour|labor|labour cost|labor cost|人工费|人工成本|人工费用|人工",
    "equipment": "equipment|equipment cost|plant|plant cost|machinery|机械费|机械成本|机械费用|"
    "机械使用费|设备费|机械",
    "mobilisation": "mobilisation|mobilization|mobilisation cost|mobilization cost|进场费|进出场费|"
    "进场费用|调遣费",
    "name": "name|?adit|?adit name|?hazard|?hazard name|?event|?id|?description|名称|坑道名称|"
    "辅助坑道名称|风险名称|灾害名称|?辅助坑道|?风险|?风险事件|?不良地质|?编号",
    "kind": "kind|type|adit type|类型|坑道类型|辅助坑道类型|形式|坑道形式",
    "ready": "ready|ready after|build time|construction time|lead time|?duration|工期|施工时间|"
    "施工工期|建设工期|建井工期|建井时间",
    "cost": "cost|adit cost|construction cost|extra cost|?price|费用|造价|成本|投资|施工成本|"
    "建设费用|处理费用|?损失",
    "max_faces": "max faces|maximum faces|?faces|最多工作面|最多工作面数|最大工作面数|?工作面数量|"
    "?工作面数",
    "rate_factor": "rate factor|?factor|?efficiency|进度系数|效率系数|折减系数|进度折减系数",
    "low": "low|min|minimum|lower|low factor|下限|最小|最小值|最低|最小系数|系数下限",
    "high": "high|max|maximum|upper|high factor|上限|最大|最大值|最高|最大系数|系数上限",
    "probability": "probability|chance|likelihood|概率|发生概率",
    "low_delay": "low delay|min delay|optimistic|最短延误|最小延误|最短|最短停工",
    "likely": "likely|most likely|likely delay|最可能延误|最可能|最可能值|最可能停工",
    "high_delay": "high delay|max delay|pessimistic|最长延误|最大延误|最长|最长停工",
    "direction": "direction|方向|掘进方向|施工方向",
    "max_drive": "max drive|最大独头掘进长度",
    "begun": "begun day|开工日",
    "accesses": "accesses|可用坑道",
    "delivery": "delivery|到货时间",
    "setup": "setup|组装时间",
    "crews": "crews|班组数",
    "move": "move|转场时间",
    "move_cost": "move cost|转场费",
    "passage_every": "passage every|横通道间距",
    "passage": "passage|横通道工期",
    "passage_cost": "passage cost|横通道费用",
    "at_once": "faces at once|同时工作面数",
    "pilot_rate": "m per day=m/day|rate|进度",
    "day": "day|天",
    "not_before": "not before",
    "start_day": "start day",
}
REMARKS = "no|nr|#|id|row|index|item|note|notes|remark|remarks|comment|comments|序号|编号|备注|说明"
"""Headers that are left out without a word."""

SHEET_NAMES = {
    "project": "project|settings|项目|项目参数|参数",
    "ground": "ground|geology|围岩|围岩分级|围岩级别|地质",
    "rates": "rates|进度|进度指标",
    "modes": "modes|crews|模式|施工模式",
    "adits": "adits|辅助坑道",
    "uncertainty": "uncertainty|不确定性",
    "hazards": "hazards|风险|风险事件|不良地质",
    "pilots": "pilots|平导",
    "pilot_rates": "pilotrates|平导进度",
    "progress": "progress|实际进度",
    "plan": "plan|faces|工作面",
}


@dataclass(frozen=True)
class Column:
    name: str
    synonyms: str
    kind: str
    """text, grade, chainage, or the dimension of a number."""
    per: str | None = None
    required: bool = True
    positive: bool = False
    most: float | None = None

    @property
    def dimension(self) -> str | None:
        return {"text": None, "grade": None, "chainage": "length"}.get(self.kind, self.kind)

    @property
    def spellings(self) -> list[str]:
        return [s for key in self.synonyms.split() for s in SYNONYMS[key].split("|")]


_GRADE = Column("grade", "grade", "grade")
_MODE = Column("mode", "mode", "text")
_NAME = Column("name", "name", "text")
_TO = Column("to_m", "to", "chainage", required=False)
_MAX_DRIVE = Column("max_drive_m", "max_drive", "length", required=False, positive=True)

TABLES = {
    "ground": (
        Column("from_m", "from", "chainage", required=False),
        _TO,
        Column("length_m", "length", "length", required=False, positive=True),
        _GRADE,
    ),
    "rates": (
        _MODE,
        _GRADE,
        Column("portal_m_per_day", "portal", "length", "time", positive=True),
        Column("adit_m_per_day", "adit", "length", "time", positive=True),
        Column("material_per_m", "material", "money", "length"),
    ),
    "modes": (
        _MODE,
        Column("min_faces", "min_faces", "count", required=False, positive=True),
        Column("labour_per_day", "labour", "money", "time"),
        Column("equipment_per_day", "equipment", "money", "time"),
        Column("mobilisation", "mobilisation", "money", required=False),
        Column("delivery_days", "delivery", "time", required=False),
        Column("setup_days", "setup", "time", required=False),
        Column("crews", "crews", "count", required=False, positive=True),
        Column("move_days", "move", "time", required=False),
        Column("move_cost", "move_cost", "money", required=False),
        _MAX_DRIVE,
        Column("accesses", "accesses", "text", required=False),
    ),
    "adits": (
        _NAME,
        Column("kind", "kind", "text", required=False),
        Column("from_m", "from position", "chainage"),
        _TO,
        Column("ready_days", "ready", "time"),
        Column("cost", "cost", "money"),
        Column("max_faces", "max_faces", "count", required=False, positive=True, most=2),
        Column("rate_factor", "rate_factor", "ratio", required=False, positive=True, most=10),
        Column("direction", "direction", "text", required=False),
        _MAX_DRIVE,
        Column("begun_day", "begun", "time", required=False),
    ),
    "pilots": (
        _NAME,
        Column("from_m", "from", "chainage"),
        Column("to_m", "to", "chainage"),
        Column("ready_days", "ready", "time"),
        Column("cost", "cost", "money"),
        Column("passage_every_m", "passage_every", "length", positive=True),
        Column("passage_days", "passage", "time"),
        Column("passage_cost", "passage_cost", "money"),
        Column("max_faces", "max_faces", "count", required=False, positive=True, most=2),
        Column("faces_at_once", "at_once", "count", required=False, positive=True),
        Column("rate_factor", "rate_factor", "ratio", required=False, positive=True, most=10),
        _MAX_DRIVE,
    ),
    "pilot_rates": (
        _GRADE,
        Column("m_per_day", "pilot_rate", "length", "time", positive=True),
        Column("cost_per_m", "cost", "money", "length"),
    ),
    "progress": (
        Column("day", "day", "time"),
        Column("from_m", "from", "chainage"),
        Column("at_m", "position", "chainage"),
        Column("mode", "mode", "text", required=False),
    ),
    "uncertainty": (
        _GRADE,
        Column("low", "low", "ratio", positive=True),
        Column("high", "high", "ratio", positive=True),
    ),
    "hazards": (
        _NAME,
        Column("at_m", "position from", "chainage"),
        Column("probability", "probability", "ratio", most=1),
        Column("low_days", "low low_delay", "time"),
        Column("likely_days", "likely", "time"),
        Column("high_days", "high high_delay", "time"),
        Column("cost", "cost", "money", required=False),
    ),
    "plan": (
        Column("from_m", "from", "chainage"),
        _TO,
        _MODE,
        Column("direction", "direction", "text", required=False),
        Column("not_before_day", "not_before", "time", required=False),
        Column("start_day", "start_day", "time", required=False),
    ),
}
