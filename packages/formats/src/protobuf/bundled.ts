import protobuf, { type Root } from 'protobufjs'
import { descriptorTypes } from './descriptor.ts'

const googleType = (message: string): string => `package google.type; message ${message}`

/** Files that registries have built in, so a schema may import them without listing a reference. */
const SOURCES = new Map([
  [
    'confluent/type/decimal.proto',
    'package confluent.type; message Decimal { bytes value = 1; uint32 precision = 2; int32 scale = 3; }',
  ],
  [
    // The copy in protobufjs has other names for its fields.
    'google/protobuf/struct.proto',
    `package google.protobuf;
    message Struct { map<string, Value> fields = 1; }
    message ListValue { repeated Value values = 1; }
    enum NullValue { NULL_VALUE = 0; }
    message Value { oneof kind {
      NullValue null_value = 1; double number_value = 2; string string_value = 3;
      bool bool_value = 4; Struct struct_value = 5; ListValue list_value = 6;
    } }`,
  ],
  ['google/type/date.proto', googleType('Date { int32 year = 1; int32 month = 2; int32 day = 3; }')],
  ['google/type/decimal.proto', googleType('Decimal { string value = 1; }')],
  ['google/type/latlng.proto', googleType('LatLng { double latitude = 1; double longitude = 2; }')],
  [
    'google/type/money.proto',
    googleType('Money { string currency_code = 1; int64 units = 2; int32 nanos = 3; }'),
  ],
  [
    'google/type/timeofday.proto',
    googleType('TimeOfDay { int32 hours = 1; int32 minutes = 2; int32 seconds = 3; int32 nanos = 4; }'),
  ],
])

/**
 * Adds the types of a built-in file to `root`. An unknown file is skipped, since most such files only define
 * options.
 */
export function addBundled(root: Root, file: string): void {
  const source = SOURCES.get(file)
  if (source) protobuf.parse(`syntax = "proto3"; ${source}`, root, { keepCase: true })
  else if (file === 'google/protobuf/descriptor.proto') {
    root.addJSON(descriptorTypes().nested ?? {})
  } else if (file.startsWith('google/protobuf/')) root.addJSON(protobuf.common.get(file)?.nested ?? {})
}
