// Constants of the pmcd-agent protocol.

export const HEADER_BYTES = 12;
export const MAX_PDU_BYTES = 256 << 20;
/** Fills text up to a word boundary on the wire. */
export const WIRE_PADDING = 0x7e;

export enum Pdu {
  Error = 0x7000,
  Result = 0x7001,
  Profile = 0x7002,
  Fetch = 0x7003,
  DescRequest = 0x7004,
  Desc = 0x7005,
  InstanceRequest = 0x7006,
  Instance = 0x7007,
  TextRequest = 0x7008,
  Text = 0x7009,
  Creds = 0x700c,
  Ids = 0x700d,
  Names = 0x700e,
  Children = 0x700f,
  Traverse = 0x7010,
  Attribute = 0x7011,
  LabelRequest = 0x7012,
  Label = 0x7013,
  HighResFetch = 0x7014,
  HighResResult = 0x7015,
  DescIds = 0x7016,
  Descs = 0x7017,
}

export enum ValueType {
  NotSupported = -1,
  I32,
  U32,
  I64,
  U64,
  Float,
  Double,
  String,
  Aggregate,
  StaticAggregate,
  Event,
  HighResEvent,
  Unknown = 255,
}

export const IN_PLACE = 0;
export const LAST_VALUE_FORMAT = 2;
export const BLOCK_HEADER_BYTES = 4;
export const EVENTS_MISSED: i32 = 1 << 31;

export function blockType(header: i32): i32 {
  return header >>> 24;
}

/** The length of a value block's content, without its header. */
export function blockLength(header: i32): i32 {
  return (header & 0xffffff) - BLOCK_HEADER_BYTES;
}

export function isEventType(type: i32): bool {
  return type == ValueType.Event || type == ValueType.HighResEvent;
}

export function eventStampBytes(type: i32): i32 {
  return type == ValueType.HighResEvent ? 16 : 8;
}

export function pduName(type: i32): string {
  switch (type) {
    case Pdu.Error:
      return "ERROR";
    case Pdu.Result:
      return "RESULT";
    case Pdu.Profile:
      return "PROFILE";
    case Pdu.Fetch:
      return "FETCH";
    case Pdu.DescRequest:
      return "DESC_REQ";
    case Pdu.Desc:
      return "DESC";
    case Pdu.InstanceRequest:
      return "INSTANCE_REQ";
    case Pdu.Instance:
      return "INSTANCE";
    case Pdu.TextRequest:
      return "TEXT_REQ";
    case Pdu.Text:
      return "TEXT";
    case Pdu.Creds:
      return "CREDS";
    case Pdu.Ids:
      return "PMNS_IDS";
    case Pdu.Names:
      return "PMNS_NAMES";
    case Pdu.Children:
      return "PMNS_CHILD";
    case Pdu.Traverse:
      return "PMNS_TRAVERSE";
    case Pdu.Attribute:
      return "ATTR";
    case Pdu.LabelRequest:
      return "LABEL_REQ";
    case Pdu.Label:
      return "LABEL";
    case Pdu.HighResFetch:
      return "HIGHRES_FETCH";
    case Pdu.HighResResult:
      return "HIGHRES_RESULT";
    case Pdu.DescIds:
      return "DESC_IDS";
    case Pdu.Descs:
      return "DESCS";
  }
  return "";
}
