import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.time.Instant;
import java.util.Map;
import java.util.concurrent.locks.LockSupport;
import org.apache.kafka.clients.producer.*;
import org.apache.kafka.common.serialization.StringSerializer;

/**
 * Sends line N of its input, a key, a tab and a value, at N / rate seconds after the time that it prints.
 * The schedule never waits for the broker or the consumer.
 */
public class PacedProducer {
  public static void main(String[] args) throws Exception {
    String topic = args[1];
    double nanosApart = 1e9 / Double.parseDouble(args[2]);
    Map<String, Object> config = Map.of("bootstrap.servers", args[0], "enable.metrics.push", false);
    var lines = new BufferedReader(new InputStreamReader(System.in));
    try (var producer = new KafkaProducer<>(config, new StringSerializer(), new StringSerializer())) {
      producer.partitionsFor(topic);
      Instant now = Instant.now();
      long start = System.nanoTime(), sent = 0;
      System.out.println(now.getEpochSecond() * 1e3 + now.getNano() / 1e6);
      for (String line; (line = lines.readLine()) != null; sent++) {
        long due = start + (long) (sent * nanosApart);
        // Waking for every record would take much of a core.
        while (System.nanoTime() < due) LockSupport.parkNanos(1_000_000);
        int tab = line.indexOf('\t');
        producer.send(new ProducerRecord<>(topic, line.substring(0, tab), line.substring(tab + 1)), (unused, failure) -> {
          if (failure == null) return;
          failure.printStackTrace();
          Runtime.getRuntime().halt(1);
        });
      }
    }
  }
}
