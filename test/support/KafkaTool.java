import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.*;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicReference;
import org.apache.kafka.clients.admin.*;
import org.apache.kafka.clients.consumer.*;
import org.apache.kafka.clients.producer.*;
import org.apache.kafka.common.*;
import org.apache.kafka.common.serialization.*;

/** Apache Kafka's own clients for the tests: one JSON command in, one JSON reply out, a line each. */
public class KafkaTool {
  static final ObjectMapper JSON = new ObjectMapper();
  static final Map<String, Producer<byte[], byte[]>> producers = new HashMap<>();
  static String brokers;

  public static void main(String[] args) throws Exception {
    brokers = args[0];
    var lines = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
    for (String line; (line = lines.readLine()) != null; ) {
      Map<String, Object> reply = new HashMap<>();
      try {
        reply.put("result", run(JSON.readTree(line)));
      } catch (Exception failure) {
        reply.put("error", failure.toString());
      }
      System.out.write(JSON.writeValueAsBytes(reply));
      System.out.println();
    }
    Runtime.getRuntime().halt(0);
  }

  static Object run(JsonNode command) throws Exception {
    String topic = command.path("topic").asText();
    switch (command.get("do").asText()) {
      case "send": return send(producer(command), topic, command.get("records"));
      case "load": load(producer(command), topic, Path.of(command.get("file").asText())); return null;
      case "begin": producer(command).beginTransaction(); return null;
      case "commit": producer(command).commitTransaction(); return null;
      case "abort": producer(command).abortTransaction(); return null;
      case "consume": return consume(topic);
      case "size": return size(topic);
      case "moveLeader": moveLeader(topic, command.get("to").asInt()); return null;
      case "addScramUser": addScramUser(command.get("user").asText(), command.get("password").asText()); return null;
      default: throw new IllegalArgumentException(command.toString());
    }
  }

  /** One producer for each distinct configuration. */
  static Producer<byte[], byte[]> producer(JsonNode command) {
    JsonNode given = command.path("config");
    return producers.computeIfAbsent(given.toString(), unused -> {
      Map<String, Object> config = new HashMap<>(Map.of("bootstrap.servers", brokers));
      given.properties().forEach(entry -> config.put(entry.getKey(), entry.getValue().asText()));
      var producer = new KafkaProducer<>(config, new ByteArraySerializer(), new ByteArraySerializer());
      if (given.has("transactional.id")) producer.initTransactions();
      return producer;
    });
  }

  static List<Long> send(Producer<byte[], byte[]> producer, String topic, JsonNode records) throws Exception {
    List<Future<RecordMetadata>> sent = new ArrayList<>();
    for (JsonNode given : records) {
      Integer partition = given.hasNonNull("partition") ? given.get("partition").asInt() : null;
      Long timestamp = given.hasNonNull("timestamp") ? given.get("timestamp").asLong() : null;
      var record = new ProducerRecord<>(topic, partition, timestamp, bytes(given, "key"), bytes(given, "value"));
      for (JsonNode header : given.path("headers")) record.headers().add(header.get("name").asText(), bytes(header, "value"));
      sent.add(producer.send(record));
    }
    producer.flush();
    List<Long> offsets = new ArrayList<>();
    for (var each : sent) offsets.add(each.get().offset());
    return offsets;
  }

  static byte[] bytes(JsonNode node, String field) throws Exception {
    return node.hasNonNull(field) ? node.get(field).binaryValue() : null;
  }

  /** Each line is a key, a tab and a value. */
  static void load(Producer<byte[], byte[]> producer, String topic, Path file) throws Exception {
    var failure = new AtomicReference<Exception>();
    try (var lines = Files.lines(file)) {
      lines.forEach(line -> {
        int tab = line.indexOf('\t');
        byte[] key = line.substring(0, tab).getBytes(StandardCharsets.UTF_8);
        byte[] value = line.substring(tab + 1).getBytes(StandardCharsets.UTF_8);
        producer.send(new ProducerRecord<>(topic, key, value), (unused, error) -> failure.compareAndSet(null, error));
      });
    }
    producer.flush();
    if (failure.get() != null) throw failure.get();
  }

  /** Everything that a read_committed consumer sees now. */
  static List<Map<String, Object>> consume(String topic) {
    Map<String, Object> config = Map.of("bootstrap.servers", brokers, "isolation.level", "read_committed", "fetch.max.wait.ms", 20);
    try (var consumer = new KafkaConsumer<>(config, new ByteArrayDeserializer(), new ByteArrayDeserializer())) {
      var partitions = consumer.partitionsFor(topic).stream().map(info -> new TopicPartition(topic, info.partition())).toList();
      consumer.assign(partitions);
      consumer.seekToBeginning(partitions);
      var ends = consumer.endOffsets(partitions);
      List<Map<String, Object>> seen = new ArrayList<>();
      while (partitions.stream().anyMatch(partition -> consumer.position(partition) < ends.get(partition))) {
        for (var record : consumer.poll(Duration.ofMillis(50))) seen.add(describe(record));
      }
      return seen;
    }
  }

  static Map<String, Object> describe(ConsumerRecord<byte[], byte[]> record) {
    List<Map<String, Object>> headers = new ArrayList<>();
    for (var header : record.headers()) {
      Map<String, Object> described = new HashMap<>(Map.of("name", header.key()));
      described.put("value", header.value());
      headers.add(described);
    }
    Map<String, Object> described = new HashMap<>(Map.of(
        "partition", record.partition(), "offset", record.offset(), "timestamp", record.timestamp(), "headers", headers));
    described.put("key", record.key());
    described.put("value", record.value());
    return described;
  }

  /** The bytes that a topic takes in the log of one broker. */
  static long size(String topic) throws Exception {
    try (var admin = Admin.create(Map.<String, Object>of("bootstrap.servers", brokers))) {
      int broker = admin.describeTopics(List.of(topic)).allTopicNames().get().get(topic).partitions().get(0).leader().id();
      return admin.describeLogDirs(List.of(broker)).allDescriptions().get().get(broker).values().stream()
          .flatMap(folder -> folder.replicaInfos().entrySet().stream())
          .filter(replica -> replica.getKey().topic().equals(topic))
          .mapToLong(replica -> replica.getValue().size()).sum();
    }
  }

  /** Moves partition 0, replica and all, to one broker. */
  static void moveLeader(String topic, int broker) throws Exception {
    try (var admin = Admin.create(Map.<String, Object>of("bootstrap.servers", brokers))) {
      var target = Optional.of(new NewPartitionReassignment(List.of(broker)));
      admin.alterPartitionReassignments(Map.of(new TopicPartition(topic, 0), target)).all().get();
      while (admin.describeTopics(List.of(topic)).allTopicNames().get().get(topic).partitions().get(0).leader().id() != broker) {
        Thread.sleep(100);
      }
    }
  }

  static void addScramUser(String user, String password) throws Exception {
    try (var admin = Admin.create(Map.<String, Object>of("bootstrap.servers", brokers))) {
      for (var mechanism : List.of(ScramMechanism.SCRAM_SHA_256, ScramMechanism.SCRAM_SHA_512)) {
        var credential = new UserScramCredentialUpsertion(user, new ScramCredentialInfo(mechanism, 4096), password);
        admin.alterUserScramCredentials(List.of(credential)).all().get();
      }
    }
  }
}
